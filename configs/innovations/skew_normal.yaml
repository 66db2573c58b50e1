name: skew_normal
