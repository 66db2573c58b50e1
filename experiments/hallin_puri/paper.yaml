title: Hallin and Puri (1988)
reference: >-
  Hallin, M. and Puri, M. L. (1988). Optimal rank-based procedures for time series analysis: testing
  an ARMA model against other ARMA models. Annals of Statistics 16, 402-432.
tables:
  - {name: "1", title: "Table 1. Asymptotic relative efficiency at rho0 = 0",
     rows: [density], columns: [statistic]}
  - {name: example4.4, title: "Example 4.4. Weights of the quadratic statistic",
     rows: [pi], columns: [statistic]}
figures:
  - {name: finite_sample, title: "Beyond the paper. Tests of the root 0.5, where it is 0.5 + d/√n",
     study: hallin_puri/finite_sample, x: d}
explanations:
  - name: asymmetric_efficiency
    text: >-
      By (5.6) the efficiency of scores g under noise f equals that of scores f under noise g, but
      Table 1 has 0.954 for van der Waerden under logistic noise and 0.948 for the reverse.
    cells: {table: "1", statistic: van_der_waerden, density: logistic}
    at: {statistic: wilcoxon, density: normal}
    contradiction: abs(printed - other) - 0.001
  - name: spearman_integrals
    text: >-
      Under the Laplace density exp(-|x|)/2 the integrals in (5.8) and (5.10) are 1/4 and 3/8,
      and the optimal test's noncentrality has the factor 2. The efficiency is 81/128, not 0.613.
    cells: {table: "1", statistic: [spearman, bartels], density: laplace}
    contradiction: abs(printed - 144 * (1/4 * 3/8)**2 / 2) - 0.001
  - name: determinant
    text: >-
      Example 4.4 inverts its own matrix with the determinant 25/9 - 25/49, which lacks the factor
      4/3 of the second diagonal entry. All six weights are 1.408 times too large.
    cells: {table: example4.4}
    slip: ours * (25/9 * 4/3 - 25/49) / (25/9 - 25/49)
