"""From a config to a results folder: cells, blocks, workers and tables."""
