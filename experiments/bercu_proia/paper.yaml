title: Bercu and Proïa (2013)
reference: >-
  Bercu, B. and Proïa, F. (2013). A sharp analysis on the asymptotic behavior of the Durbin-Watson
  statistic for the first-order autoregressive process. ESAIM: Probability and Statistics 17,
  500-530.
tables:
  - {name: "5.1", title: "Table 5.1. Rejection of rho = 0 at n = 30", study: bercu_proia/table5_1,
     rows: [statistic], columns: [rho]}
  - {name: "5.2", title: "Table 5.2. Rejection of rho = 0 at n = 100", study: bercu_proia/table5_2,
     rows: [statistic], columns: [rho]}
  - {name: "5.3", title: "Table 5.3. Rejection of rho = 0 at n = 500", study: bercu_proia/table5_3,
     rows: [statistic], columns: [rho]}
figures:
  - {name: figure5_1, title: Figure 5.1, study: bercu_proia/figures, where: {n: 100}, acceptance: true}
  - {name: figure5_2, title: Figure 5.2, study: bercu_proia/figures, where: {n: 500}, acceptance: true}
  - {name: figure5_3, title: Figure 5.3, study: bercu_proia/figures, where: {n: 30}, acceptance: true}
explanations:
  - name: swapped_portmanteau
    text: >-
      Table 5.1 at rho = 0.9 has Ljung-Box rejecting less often than Box-Pierce, though (5.2) is
      always larger than (5.1). The two powers are swapped: as printed, neither sums to 1 with its
      acceptance rate.
    cells: {table: "5.1", statistic: ljung_box, rho: "0.9"}
    at: {statistic: box_pierce}
    contradiction: other - printed
  - name: variance_by_identity
    text: >-
      Durbin's h takes n Var(theta) from the formula 1 - theta^2 + X_n^2 / S_(n-1) of section 5,
      which is exact only for a series that starts at zero.
    cells: {statistic: durbin_h}
    study: bercu_proia/durbin_h_identity
