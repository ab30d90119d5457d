"""Intervals, rank tests and comparisons: tables in, tables out."""
