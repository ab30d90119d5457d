"""What gamo writes for other programs: a Python file to take away, and IOHprofiler's format."""
