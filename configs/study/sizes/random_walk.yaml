title: Size of the tests of a unit root
process: random_walk
statistics:
  - dickey_fuller
  - dickey_fuller_demeaned
  - adf
  - dfgls
  - phillips_perron
  - sadf
  - gsadf
  - lm
  - lm_demeaned
  - lm_centred
  - lm_centred_demeaned
  - {name: lm, robust: true}
  - {name: lm_centred, robust: true}
  - {name: two_sided, ar0: [1]}
grid:
  innovations: [normal, {name: student_t, df: 5}]
  n: [25, 50, 200]
measures: {rejection: [0.05]}
replications: 20_000
