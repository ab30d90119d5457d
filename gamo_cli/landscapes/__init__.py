"""Measuring the landscape that each code makes of a problem."""
