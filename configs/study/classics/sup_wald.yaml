title: "Sup-Wald with 15% trimmed: quantiles for one and two coefficients"
process: var
cells:
  - {label: "1", ar: [[[0]]]}
  - {label: "2", ar: [[[0, 0], [0, 0]]]}
grid:
  n: [3600] # The published values are limits, which a maximum over dates nears slowly.
statistics: [{name: sup_wald, trim: 0.15}]
measures: {quantile: [0.9, 0.95, 0.99]}
replications: 100_000
seed: 1
