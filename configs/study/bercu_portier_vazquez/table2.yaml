title: "Bercu, Portier and Vazquez, Table 2: size by the model"
process: {name: arx_tracking, rho: 0, nu: 2}
cells:
  - {label: "4.1", theta: [1.5]}
  - {label: "4.2", theta: [-1, 2]}
  - {label: "4.3", theta: [1, 0.5, 0.25]}
grid:
  n: [50, 100, 200, 500, 1000, 2000]
statistics: [tracking_dw, tracking_dw_null]
measures: {rejection: [0.05]}
replications: 10_000
seed: 1
