title: Ling (2004)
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
  - name: stationary_fits
    text: >-
      At phi = 1.2 the printed bias of phi is that of the fits inside the stationary region alone.
    cells: {table: "2", statistic: dar_qmle.phi, measure: bias, phi: "1.2"}
    study: ling/table2_stationary
  - name: centred_demeaned
    text: The demeaned LM columns fit the statistic with y^2 centred better than (3.2) as printed.
    cells: {table: "3", statistic: lm_demeaned}
    study: ling/table3_centred
  - name: centred_plain
    text: So does the plain LM column at 5%, where alpha = 0.
    cells: {table: "3", statistic: lm, alpha: "0", level: "0.05"}
    study: ling/table3_centred
