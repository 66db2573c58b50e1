title: Size under a random walk
code: variance_ratio.py
process: {name: dar, phi: 1.0}
grid:
  n: [25, 50, 100, 400]
statistics: [variance_ratio, dickey_fuller]
measures: {rejection: [0.05]}
replications: 100_000
