title: "Ling, Table 1: quantiles of the limits in Theorem 2"
process: {name: dar, phi: 1.0, alpha: 0.0}
grid:
  n: [100, 250, 500, 5000]
statistics: [lm_limit, lm_demeaned_limit]
measures: {quantile: [0.5, 0.8, 0.9, 0.95, 0.975, 0.99]}
replications: 600_000
seed: 1
