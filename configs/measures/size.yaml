rejection: [0.01, 0.05, 0.10]
