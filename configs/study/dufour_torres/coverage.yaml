title: "Coverage of the 95% sets for stationary, unit-root and explosive series"
description: One subsample's set for b covers 95% exactly. Intersections cover at least 95%.
process: {name: autoregression, trend: c, periods: [7], b: [1, 2]}
grid:
  n: [25, 100]
  ar: [-0.5, 0.5, 1, 1.05, 1.2]
statistics:
  - {name: two_sided_set, label: ar}
  - {name: two_sided_set, label: b, coefficient: 1}
  - {name: two_sided_set, label: b_one_subsample, coefficient: 1, subsample: 1}
measures: [mean]
replications: 50_000
seed: 1
