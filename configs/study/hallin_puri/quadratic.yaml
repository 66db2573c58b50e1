title: "The quadratic rank test of Example 4.4's ARMA(1,1), beside the rank portmanteau"
process: {name: arma, ar: ["0.8 - d / sqrt(n)"], ma: [0.5]}
grid:
  innovations: [normal, laplace]
  n: [50, 200]
  d: [0, 1, 2, 3]
statistics:
  - {name: rank_quadratic, ar0: [0.8], ma0: [0.5]}
  - {name: rank_portmanteau, ar0: [0.8], ma0: [0.5], lags: 3}
measures: {rejection: [0.05]}
replications: 10_000
seed: 1
