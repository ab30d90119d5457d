"""Reading and running the Python files of a user: an objective function, a code or an algorithm."""
