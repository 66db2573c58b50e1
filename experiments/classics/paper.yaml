title: Critical values of the classical tests
reference: >-
  The values are as R's urca, tseriesTARMA and exuber, and Python's statsmodels, store them. Those
  from response surfaces are taken to have no error of their own. The others are allowed that of
  50,000 replications (KPSS and DF-GLS), 100,000 (sup-Wald) or 2,000 (SADF and GSADF).
default: false
tables:
  - {name: kpss, title: "KPSS: Kwiatkowski, Phillips, Schmidt and Shin (1992)",
     study: classics/kpss, rows: [trend], columns: [level]}
  - {name: adf, title: "ADF with a trend: MacKinnon (1996)",
     study: classics/adf, rows: [n], columns: [level]}
  - {name: dfgls, title: "DF-GLS with a trend: Elliott, Rothenberg and Stock (1996)",
     study: classics/dfgls, rows: [n], columns: [level]}
  - {name: engle_granger, title: "Engle-Granger with a constant, k series of 100 values: MacKinnon (2010)",
     study: classics/engle_granger, rows: [k], columns: [level]}
  - {name: johansen, title: "Johansen's trace test with no trend, k series: statsmodels",
     study: classics/johansen, rows: [k], columns: [level]}
  - {name: sup_wald, title: "Sup-Wald with 15% trimmed, for one and two coefficients: Andrews (2003)",
     study: classics/sup_wald, rows: [label], columns: [level]}
  - {name: bubbles, title: "SADF and GSADF: exuber",
     study: classics/bubbles, rows: [statistic, n], columns: [level]}
