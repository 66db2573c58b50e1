title: "How often AIC and BIC find the order of an AR(2)"
description: >-
  Each criterion chooses among the orders 0 to 4. BIC often chooses too few lags in a short sample,
  but finds the true order 2 ever more surely as the sample grows. AIC keeps choosing too many in
  about a fifth of the samples, however long they are.
code: lag_order.py
process: {name: arma, ar: [0.5, 0.3]}
grid:
  n: [50, 100, 200, 800]
statistics: [order]
measures: [frequency]
replications: 20_000
symbols: {order.aic: '\mathrm{AIC}', order.bic: '\mathrm{BIC}'}
