"""Locality metrics, their bounds, and local optima."""
