"""Rank tests of one ARMA model against another."""
