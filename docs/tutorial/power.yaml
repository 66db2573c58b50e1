title: Size-adjusted power against phi = 1 + c/n
code: variance_ratio.py
process: {name: dar, phi: 1 + c / n}
grid:
  n: [50, 200]
  c: [0, -5, -10, -20]
statistics: [variance_ratio, dickey_fuller]
measures: {size_adjusted_power: [0.05]}
null_cell: {c: 0}
pairs: [[variance_ratio, dickey_fuller]]
replications: 100_000
