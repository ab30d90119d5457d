"""Measures of a code's locality and of a landscape."""
