"""Tests and fits on a user's own series."""
