title: "DF-GLS with a trend: quantiles for 100 values of a random walk"
process: {name: dar, phi: 1.0, keep_start: false}
grid:
  n: [100]
statistics: [{name: dfgls, trend: ct, lags: 0}]
measures: {quantile: [0.1, 0.05, 0.01]}
replications: 500_000
seed: 1
