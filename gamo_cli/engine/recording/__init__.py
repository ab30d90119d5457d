"""What is kept of a search: each run's best, and statistics over the runs."""
