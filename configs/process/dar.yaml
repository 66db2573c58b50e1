name: dar
