"""report.html: one page that holds all that a results folder says."""
