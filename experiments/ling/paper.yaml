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
