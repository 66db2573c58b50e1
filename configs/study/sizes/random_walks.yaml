title: Size of the tests of no cointegration
process: {name: random_walks, k: 2}
statistics: [engle_granger, johansen]
grid:
  innovations: [normal, {name: student_t, df: 5}]
  n: [25, 50, 200]
measures: {rejection: [0.05]}
replications: 20_000
