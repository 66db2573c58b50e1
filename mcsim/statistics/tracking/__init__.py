"""Durbin-Watson tests under adaptive tracking."""
