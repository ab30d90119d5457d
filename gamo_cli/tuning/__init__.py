"""Finding the best algorithm and settings for each representation, and confirming them on fresh runs."""
