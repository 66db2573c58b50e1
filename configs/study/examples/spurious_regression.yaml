title: "Spurious regression between independent random walks"
description: >-
  Granger and Newbold (1974) regressed one random walk on another that has nothing to do with it.
  The t test finds a relation most of the time, and more often as the sample grows. On the changes
  it has about the right size.
code: spurious_regression.py
process: {name: random_walks, k: 2}
grid:
  n: [25, 50, 100, 200, 400]
statistics: [t_test]
measures: {rejection: [0.05]}
replications: 50_000
