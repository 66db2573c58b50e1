"""Streams and innovation laws."""
