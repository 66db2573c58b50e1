title: "Size of the two-sided tests for stationary, unit-root and explosive series"
description: Each subsample's F test has size 5% exactly, and the induced test at most 5%.
process: {name: autoregression, trend: ct, periods: [7], b: [1, 0.1, 2]}
grid:
  n: [25, 100]
  ar: [-0.5, 0.5, 1, 1.05, 2]
statistics:
  - {name: two_sided, label: ar, ar0: [ar]}
  - {name: two_sided, label: b, b0: [2]}
  - {name: two_sided, label: both, ar0: [ar], b0: [1, 0.1, 2]}
measures: {rejection: [0.05]}
replications: 50_000
seed: 1
