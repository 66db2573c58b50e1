"""Built-in processes, one file for each model."""
