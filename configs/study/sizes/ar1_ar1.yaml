title: Size of the tests of a given rho, where theta is 0.5
process: {name: ar1_ar1, theta: 0.5, rho: 0.2}
statistics:
  - {name: bercu_proia_rho, rho0: 0.2}
  - {name: bercu_proia_two_stage, rho0: 0.2}
grid:
  innovations: [normal, {name: student_t, df: 5}]
  n: [25, 50, 200]
measures: {rejection: [0.05]}
replications: 20_000
