title: Ling (2004)
reference: >-
  Ling, S. (2004). Estimation and testing stationarity for double-autoregressive models. Journal
  of the Royal Statistical Society B 66, 63-78.
tables:
  - {name: "1", title: "Table 1. Critical values (quantiles of the limit)", study: ling/table1,
     rows: [statistic, n], columns: [level]}
  - {name: "2", title: "Table 2. Bias, SD and mean estimated standard error (AD) of the QMLE",
     study: ling/table2, rows: [phi, alpha, measure], columns: [n, statistic]}
  - {name: "3", title: "Table 3. Size and power at n = 250", study: ling/table3,
     rows: [alpha, phi], columns: [level, statistic]}
figures:
  - {name: figure1, title: "Figure 1. Where the DAR(1) is stationary, for normal noise"}
explanations:
  - name: diagonal_error
    text: >-
      The printed AD of omega is sqrt(2 / (n Omega_11)), which leaves out the correlation between
      the estimates of omega and alpha.
    cells: {table: "2", statistic: dar_qmle.omega, measure: mean_se}
    study: ling/table2_diagonal
  - name: stationary_fits
    text: Table 2 keeps only the fits that lie inside the stationary region.
    cells: {table: "2"}
    study: ling/table2_stationary
  - name: centred_demeaned
    text: The demeaned LM columns are those of the statistic with y^2 centred, not of (3.2).
    cells: {table: "3", statistic: lm_demeaned}
    study: ling/table3_centred
