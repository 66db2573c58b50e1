title: "Bercu, Portier and Vazquez, Table 4: power in model (4.2)"
process: {name: arx_tracking, theta: [-1, 2], nu: 2}
grid:
  rho: [0.05, 0.1, 0.2, 0.3, 0.4]
  n: [50, 100, 200, 500, 1000, 2000]
statistics: [tracking_dw, tracking_dw_null]
measures: {rejection: [0.05]}
replications: 10_000
seed: 1
