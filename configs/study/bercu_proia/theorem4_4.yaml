title: "Bercu and Proïa, Theorem 4.4: size of the test of theta = -rho"
process: {name: ar1_ar1, theta: -rho}
grid:
  rho: [0.2, 0.5, 0.8]
  n: [30, 100, 500, 5000]
statistics: [bercu_proia_critical]
measures: {rejection: [0.05]}
replications: 40_000
seed: 1
