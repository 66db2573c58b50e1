"""The measures and their Monte Carlo standard errors."""
