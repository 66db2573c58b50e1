title: Dufour and Torrès (2000)
reference: >-
  Dufour, J.-M. and Torrès, O. (2000). Markovian processes, two-sided autoregressions and
  finite-sample inference for stationary and nonstationary autoregressive processes. Journal of
  Econometrics 99, 255-289.
figures:
  - {name: figure1, title: "Figure 1. Induced and subsample tests of lambda = 0",
     study: dufour_torres/figure1, where: {statistic: &tests [two_sided, two_sided.f1, two_sided.f2]}}
  - {name: figure2, title: "Figure 2. Induced and subsample tests of lambda = 0.5",
     study: dufour_torres/figure2, where: {statistic: *tests}}
  - {name: figure3, title: "Figure 3. Induced and subsample tests of lambda = 1",
     study: dufour_torres/figure3, where: {statistic: *tests}}
  - {name: figure4, title: "Figure 4. Gain of the induced test of lambda = 0",
     study: dufour_torres/figure1,
     where: {statistic: &gains [two_sided - two_sided.f1, two_sided - two_sided.f2]}}
  - {name: figure5, title: "Figure 5. Gain of the induced test of lambda = 0.5",
     study: dufour_torres/figure2,
     where: {statistic: *gains}}
  - {name: figure6, title: "Figure 6. Gain of the induced test of lambda = 1",
     study: dufour_torres/figure3,
     where: {statistic: *gains}}
