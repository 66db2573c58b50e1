bias: true
sd: true
rmse: true
median: true
mad: true
mean_se: true
coverage: [0.95]
