title: Size of the test of theta = -rho
process: {name: ar1_ar1, theta: 0.5, rho: -0.5}
statistics: [bercu_proia_critical]
grid:
  innovations: [normal, {name: student_t, df: 5}]
  n: [25, 50, 200]
measures: {rejection: [0.05]}
replications: 20_000
