"""Tests of structural breaks and of bubbles."""
