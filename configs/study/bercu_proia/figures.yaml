title: "Bercu and Proïa, Figures 5.1 to 5.3"
process: {name: ar1_ar1, theta: 0.5}
grid:
  n: [30, 100, 500]
  rho: [-0.9, -0.85, -0.8, -0.75, -0.7, -0.65, -0.6, -0.55, -0.5, -0.45, -0.4, -0.35, -0.3,
        -0.25, -0.2, -0.15, -0.1, -0.05, 0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4,
        0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9]
statistics: [box_pierce, ljung_box, durbin_h, bercu_proia]
measures: {rejection: [0.05]}
replications: 10_000
seed: 1
