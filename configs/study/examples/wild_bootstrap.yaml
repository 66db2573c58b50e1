title: "The Dickey-Fuller test under a break in variance"
description: >-
  The series is a random walk whose shocks change their standard deviation by the factor break_sd
  after a fifth of the sample. An early fall makes the test reject a true unit root far too often.
  The wild bootstrap of Cavaliere and Taylor (2008) restores the size, and the IID one does not.
process: {name: dar, phi: 1.0, break_at: 0.2}
n: 100
grid:
  break_sd: [0.2, 0.5, 1, 2, 5]
statistics:
  - name: dickey_fuller_demeaned
    label: Usual critical values
  - name: dickey_fuller_demeaned
    label: IID bootstrap
    bootstrap: {name: iid, differences: true}
  - name: dickey_fuller_demeaned
    label: Wild bootstrap
    bootstrap: {name: wild, differences: true}
measures: {rejection: [0.05]}
replications: 20_000
symbols: {break_sd: '\sigma_2 / \sigma_1'}
