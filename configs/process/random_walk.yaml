name: dar
phi: 1.0
alpha: 0.0
