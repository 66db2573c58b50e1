title: "The size of a t test with Newey-West standard errors"
description: >-
  Two independent AR(1) series with the same root rho are regressed on each other, so the true slope
  is zero. The standard errors of Newey and West (1987) remove much of the excess size of the usual
  t test, but far from all of it when the series are persistent.
code: newey_west.py
process: {name: var, ar: [[[rho, 0], [0, rho]]]}
grid:
  n: [100, 400]
  rho: [0, 0.3, 0.5, 0.7, 0.9]
statistics: [slope_test]
measures: {rejection: [0.05]}
replications: 50_000
symbols: {slope_test.ols: '\text{OLS}', slope_test.newey_west: '\text{Newey-West}'}
