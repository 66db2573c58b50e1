title: Hallin and Puri (1988)
tables:
  - {name: "1", title: "Table 1. Asymptotic relative efficiency at rho0 = 0",
     rows: [density], columns: [statistic]}
  - {name: example4.4, title: "Example 4.4. Weights of the quadratic statistic",
     rows: [pi], columns: [statistic]}
figures:
  - {name: finite_sample, title: "Beyond the paper: tests of rho0 = 0.5 at rho0 + d / sqrt(n)",
     study: hallin_puri/finite_sample, x: d}
