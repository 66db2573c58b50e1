title: "Bercu and Proïa, Table 5.1: tests of rho = 0 at n = 30"
process: {name: ar1_ar1, theta: 0.5}
grid:
  n: [30]
  rho: [-0.9, -0.6, -0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.6, 0.9]
statistics: [box_pierce, ljung_box, durbin_h, bercu_proia]
measures: {rejection: [0.05]}
replications: 100_000
seed: 1
