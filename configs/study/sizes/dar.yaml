title: Size of the Wald test of a double autoregression
process: {name: dar, phi: 0.5, alpha: 0.3, burn_in: 100}
statistics:
  - {name: dar_wald, phi0: 0.5, alpha0: 0.3}
grid:
  innovations: [normal, {name: student_t, df: 5}]
  n: [25, 50, 200]
measures: {rejection: [0.05]}
replications: 20_000
