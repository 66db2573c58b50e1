"""Built-in tests and estimators, one file for each family."""
