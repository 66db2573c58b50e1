title: "Size of the LM tests at sizes that their surfaces were not fitted to"
description: >-
  The LM tests take their critical values from response surfaces. This study checks those surfaces
  with a new seed and at other sample sizes. Two million replications tell a size to 0.015 points.
process: dar
grid:
  n: [22, 35, 60, 120, 200, 750, 2000]
statistics: [lm, lm_demeaned, lm_centred, lm_centred_demeaned]
measures: {rejection: [0.01, 0.05, 0.10]}
replications: 2_000_000
seed: 2
