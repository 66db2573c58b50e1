title: "The bias of a predictive regression"
description: >-
  Returns cannot be predicted here, yet the slope on a persistent predictor is positive on average.
  Stambaugh (1999) showed that its bias is about -corr (1 + 3 rho) / n, where corr is the
  correlation between the shocks to the return and to the predictor.
code: stambaugh.py
process: {name: predictive, beta: 0, corr: -0.9}
grid:
  rho: [0.5, 0.9, 0.98]
  n: [50, 100, 200, 400]
statistics: [slope]
measures: [bias]
replications: 50_000
