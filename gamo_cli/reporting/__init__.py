"""Figures, comparisons and exports, made from result tables alone."""
