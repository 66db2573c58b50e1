title: "ADF with a trend: quantiles for 100 steps of a random walk"
process: random_walk
grid:
  n: [100]
statistics: [{name: adf, trend: ct, lags: 0}]
measures: {quantile: [0.1, 0.05, 0.01]}
replications: 500_000
seed: 1
