"""Tests of cointegration among several series."""
