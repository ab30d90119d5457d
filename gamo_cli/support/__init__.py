"""What every layer shares: errors, notices and limits."""
