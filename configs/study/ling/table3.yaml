title: "Ling, Table 3: size and power of the LM and Dickey-Fuller tests"
process: {name: dar, omega: 1.0}
cells:
  - {phi: 1.00, alpha: 0.00}
  - {phi: 0.98, alpha: 0.00}
  - {phi: 0.95, alpha: 0.00}
  - {phi: 0.90, alpha: 0.00}
  - {phi: 0.98, alpha: 0.01}
  - {phi: 0.95, alpha: 0.01}
  - {phi: 0.90, alpha: 0.01}
  - {phi: 0.98, alpha: 0.02}
  - {phi: 0.95, alpha: 0.02}
  - {phi: 0.90, alpha: 0.02}
  - {phi: 1.00, alpha: 0.01}
  - {phi: 1.00, alpha: 0.02}
  - {phi: 1.00, alpha: 0.03}
grid:
  n: [250]
statistics:
  - dickey_fuller
  - {name: lm, critical_values: ling}
  - dickey_fuller_demeaned
  - {name: lm_demeaned, critical_values: ling}
measures: {rejection: [0.05, 0.10]}
replications: 100_000
seed: 1
