"""The space a search moves in: packed genomes, and their cost under a problem and a code."""
