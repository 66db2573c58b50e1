"""The rows of a summary: each cell measured, grown to its precision and checked."""
