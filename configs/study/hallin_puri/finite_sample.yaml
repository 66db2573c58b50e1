title: "Rank tests of the AR(1) coefficient 0.5: size and power by n and noise law"
process: {name: arma, ar: ["0.5 + d / sqrt(n)"]}
grid:
  innovations: [normal, logistic, laplace, {name: student_t, df: 3}]
  n: [25, 100, 400]
  d: [-2, -1, 0, 1, 2]
statistics:
  - {name: first_autocorrelation, rho0: 0.5}
  - {name: dufour_king, rho0: 0.5}
  - {name: van_der_waerden, rho0: 0.5}
  - {name: wilcoxon, rho0: 0.5}
  - {name: laplace, rho0: 0.5}
  - {name: spearman, rho0: 0.5}
  - {name: bartels, rho0: 0.5}
measures: {rejection: [0.05]}
replications: 10_000
seed: 1
