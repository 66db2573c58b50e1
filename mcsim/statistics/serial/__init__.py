"""Tests of serial correlation, and least squares for autoregressions."""
