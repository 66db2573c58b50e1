"""Exact inference by two-sided autoregression."""
