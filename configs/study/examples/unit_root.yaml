title: "LM against Dickey-Fuller, near the unit root"
process: {name: dar, phi: 1 + c / n}
n: 250
grid:
  alpha: [0, 0.005, 0.01]
  c: [-20, -15, -10, -7.5, -5, -2.5, 0]
statistics: [lm_centred, dickey_fuller]
measures: {rejection: [0.05]}
replications: 100_000
seed: 1
