name: ar1_ar1
