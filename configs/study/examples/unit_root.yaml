title: "LM against Dickey-Fuller, near the unit root"
description: >-
  The root is phi = 1 + c/n, so the series is a random walk where c and alpha are both 0. With a
  constant variance, the Dickey-Fuller test has more power than the LM test of Ling (2004). Only the
  LM test also reacts to a positive alpha, which makes the variance grow with the level.
process: {name: dar, phi: 1 + c / n}
n: 250
grid:
  alpha: [0, 0.005, 0.01]
  c: [-20, -15, -10, -7.5, -5, -2.5, 0]
statistics: [lm_centred, dickey_fuller]
measures: {rejection: [0.05]}
replications: 100_000
seed: 1
