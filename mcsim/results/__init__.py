"""The store of draws, the measures and their standard errors."""
