title: Size of the tests whose null is white noise
process: white_noise
statistics:
  - kpss
  - arch_lm
  - sup_wald
  - box_pierce
  - ljung_box
  - breusch_godfrey
  - durbin_watson
  - rank_autocorrelation
  - rank_portmanteau
  - rank_linear
  - rank_quadratic
  - van_der_waerden
  - wilcoxon
  - laplace
  - spearman
  - bartels
  - dufour_king
  - first_autocorrelation
  - bercu_proia
  - durbin_h
grid:
  innovations: [normal, {name: student_t, df: 5}]
  n: [25, 50, 200]
measures: {rejection: [0.05]}
replications: 20_000
