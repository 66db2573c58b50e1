title: Size of the tests for uncorrelated noise under adaptive tracking
process: arx_tracking
statistics: [tracking_dw, tracking_dw_null]
grid:
  innovations: [normal, {name: student_t, df: 5}]
  n: [25, 50, 200]
measures: {rejection: [0.05]}
replications: 20_000
