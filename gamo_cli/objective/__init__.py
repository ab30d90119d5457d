"""Loading, checking and calling the user's own objective function."""
