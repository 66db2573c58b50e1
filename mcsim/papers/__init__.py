"""Reproductions, compared cell by cell with what the papers print."""
