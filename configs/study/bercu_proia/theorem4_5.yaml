title: "Bercu and Proïa, Theorem 4.5: size of the test of rho = rho0, alone and as a second stage"
process: {name: ar1_ar1, theta: 0.5}
grid:
  rho: [-0.8, -0.2, 0.2, 0.8]
  n: [30, 100, 200, 500, 5000]
statistics:
  - {name: bercu_proia_rho, rho0: rho}
  - {name: bercu_proia_two_stage, rho0: rho}
measures: {rejection: [0.05]}
replications: 40_000
seed: 1
