title: "SADF and GSADF: quantiles for a random walk"
process: {name: dar, phi: 1.0, keep_start: false}
grid:
  n: [100, 200]
statistics: [sadf, gsadf]
measures: {quantile: [0.9, 0.95, 0.99]}
replications: 100_000
seed: 1
