"""The route for a slow function."""
