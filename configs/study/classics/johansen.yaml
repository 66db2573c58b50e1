title: "Johansen's trace test with no trend: quantiles for independent random walks"
process: random_walks
grid:
  n: [2000] # The published values are limits.
  k: [2, 3]
statistics: [{name: johansen, trend: n, lags: 0}]
measures: {quantile: [0.9, 0.95, 0.99]}
replications: 100_000
seed: 1
