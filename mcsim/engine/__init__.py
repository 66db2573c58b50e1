"""Cells to blocks to joblib."""
