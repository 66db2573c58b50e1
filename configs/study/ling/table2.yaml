title: "Ling, Table 2: the DAR(1) quasi-maximum likelihood estimator"
process: {name: dar, omega: 1.0, keep_start: false}
cells:
  - {phi: 0.0, alpha: 3.0}
  - {phi: 0.5, alpha: 0.5}
  - {phi: 1.0, alpha: 0.5}
  - {phi: 1.0, alpha: 1.0}
  - {phi: 1.0, alpha: 1.5}
  - {phi: 1.2, alpha: 0.7}
  - {phi: 1.2, alpha: 1.0}
grid:
  n: [200, 400]
statistics: [dar_qmle]
# Near the edge of the stationary region omega's tails swamp its mean and SD: see its median and MAD.
measures: [bias, sd, mean_se, median, mad]
# The printed moments of omega are judged among runs of 1,000, which takes many draws.
replications: 100_000
seed: 1
