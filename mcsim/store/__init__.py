"""Stored draws: parts, output folders and their format."""
