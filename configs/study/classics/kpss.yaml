title: "KPSS: quantiles under white noise"
process: white_noise
grid:
  n: [2000]
  trend: [c, ct]
statistics: [{name: kpss, lags: 0}]
measures: {quantile: [0.9, 0.95, 0.99]}
replications: 500_000
seed: 1
