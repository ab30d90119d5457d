"""Results on disk: the output folder, its manifest, and CSV tables."""
