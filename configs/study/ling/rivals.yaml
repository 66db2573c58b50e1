title: "Ling's LM tests beside the usual unit root tests"
description: >-
  The null is a random walk, phi = 1 and alpha = 0, under each law of the noise. The rivals look
  only for phi below 1. The LM tests also look for a variance that grows with the level.
process: {name: dar, omega: 1.0}
n: 250
cells:
  - {phi: 1.00, process.alpha: 0.00}
  - {phi: 0.95, process.alpha: 0.00}
  - {phi: 0.95, process.alpha: 0.01}
  - {phi: 1.00, process.alpha: 0.01}
grid:
  innovations: [normal, {name: student_t, df: 5}, {name: garch, alpha: 0.1, beta: 0.85}]
statistics: [lm, lm_demeaned, lm_centred_demeaned, adf, dfgls, phillips_perron]
measures: {size_adjusted_power: [0.05]}
null_cell: {phi: 1.00, process.alpha: 0.00}
replications: 20_000
seed: 1
