title: "Bercu and Proïa, Tables 5.1 to 5.3: Durbin's h with the paper's formula for n Var(theta)"
code: variants.py
process: {name: ar1_ar1, theta: 0.5}
grid:
  n: [30, 100, 500]
  rho: [-0.9, -0.6, -0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.6, 0.9]
statistics: [{name: durbin_h_by_identity, label: durbin_h}]
measures: {rejection: [0.05]}
replications: 100_000
seed: 1
