title: Size on an AR(1) with the coefficient 0.5
process: {name: ar1_ar1, theta: 0.5, rho: 0}
statistics:
  - bercu_proia
  - durbin_h
  - {name: box_pierce, residuals: ar1}
  - {name: ljung_box, residuals: ar1}
  - {name: breusch_godfrey, residuals: ar1}
  - two_sided_order
  - kpss
  - {name: van_der_waerden, rho0: 0.5}
  - {name: wilcoxon, rho0: 0.5}
  - {name: dufour_king, rho0: 0.5}
  - {name: first_autocorrelation, rho0: 0.5}
grid:
  innovations: [normal, {name: student_t, df: 5}]
  n: [25, 50, 200]
measures: {rejection: [0.05]}
replications: 20_000
