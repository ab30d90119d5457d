"""Reproducing Shastri and Frachtenberg, Revisiting Locality in Binary-Integer Representations."""
