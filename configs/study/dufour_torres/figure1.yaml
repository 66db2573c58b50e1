title: "Dufour and Torrès, Figures 1 and 4: tests of lambda = 0"
process: autoregression
n: 100
grid:
  ar: [-1, -0.95, -0.9, -0.85, -0.8, -0.75, -0.7, -0.65, -0.6, -0.55, -0.5, -0.45, -0.4, -0.35,
       -0.3, -0.25, -0.2, -0.15, -0.1, -0.05, 0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35,
       0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1]
statistics: [{name: two_sided, ar0: [0]}]
pairs: [[two_sided, two_sided.f1], [two_sided, two_sided.f2]]
measures: {rejection: [0.05]}
symbols: {ar: '\lambda'}
replications: 10_000
seed: 1
