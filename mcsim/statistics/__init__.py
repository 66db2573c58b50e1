"""Built-in tests and estimators, one folder for each family."""
