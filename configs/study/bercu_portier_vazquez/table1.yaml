title: "Bercu, Portier and Vazquez, Table 1: size by the excitation"
process: {name: arx_tracking, theta: [1.5], rho: 0}
grid:
  nu: [0.5, 1, 2, 3]
  n: [50, 100, 200, 500, 1000, 2000]
statistics: [tracking_dw, tracking_dw_null]
measures: {rejection: [0.05]}
replications: 10_000
seed: 1
