title: "Bercu, Portier and Vazquez, section 3: the cost of tracking after the test"
description: >-
  The excitation that makes the test possible raises the output's variance from 1 to 5. Where the
  test accepts rho = 0, the usual control takes over. A level of 1 never changes the control, and a
  level of 0 always does.
process: {name: arx_switching, theta: [1.5], nu: 2, tested: 200}
n: 1000
grid:
  rho: [0, 0.1, 0.2, 0.4, 0.8]
  test_level: [1, 0.05, 0]
statistics: [tracking_cost]
measures: [mean]
replications: 10_000
seed: 1
