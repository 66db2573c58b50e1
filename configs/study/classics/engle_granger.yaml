title: "Engle-Granger with a constant: quantiles for independent random walks"
process: random_walks
grid:
  n: [100] # The test's regression has 99 rows.
  k: [2, 3]
statistics: [{name: engle_granger, trend: c, lags: 0}]
measures: {quantile: [0.1, 0.05, 0.01]}
replications: 500_000
seed: 1
