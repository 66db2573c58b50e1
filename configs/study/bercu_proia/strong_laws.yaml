title: "Bercu and Proïa, Theorems 2.3, 3.3 and 4.3: the strong laws over their limits"
description: >-
  Each quadratic law has a mean near 1, and its SD across paths shrinks like 1 / sqrt(ln n). Each
  iterated law is the largest scaled error along the path, whose limit superior is 1.
code: variants.py
process: {name: ar1_ar1}
cells:
  - {theta: 0.5, rho: 0.3}
  - {theta: -0.3, rho: 0.8}
grid:
  n: [1000, 10_000, 100_000]
statistics: [{name: strong_laws, true_theta: theta, true_rho: rho}]
measures: [mean, sd]
replications: 1000
seed: 1
