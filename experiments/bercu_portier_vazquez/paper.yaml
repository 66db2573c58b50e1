title: Bercu, Portier and Vazquez (2014)
reference: >-
  Bercu, B., Portier, B. and Vazquez, V. (2014). A Durbin-Watson serial correlation test for ARX
  processes via excited adaptive tracking. HAL preprint hal-01023598.
tables:
  - {name: "1", title: "Table 1. Size in model (4.1)", study: bercu_portier_vazquez/table1,
     rows: [nu, statistic], columns: [n]}
  - {name: "2", title: "Table 2. Size at nu = 2", study: bercu_portier_vazquez/table2,
     rows: [model, statistic], columns: [n]}
  - {name: "3", title: "Table 3. Power in model (4.1)", study: bercu_portier_vazquez/table3,
     rows: [rho, statistic], columns: [n]}
  - {name: "4", title: "Table 4. Power in model (4.2)", study: bercu_portier_vazquez/table4,
     rows: [rho, statistic], columns: [n]}
  - {name: "5", title: "Table 5. Power in model (4.3)", study: bercu_portier_vazquez/table5,
     rows: [rho, statistic], columns: [n]}
explanations:
  - name: row_at_nu_1
    text: The second row for rho = 0.2 in Table 3 is that of nu = 1, and not of the stated nu = 2.
    cells: {table: "3", statistic: tracking_dw_null, rho: "0.2"}
    study: bercu_portier_vazquez/table3_nu1
