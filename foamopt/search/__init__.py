"""The search for the best discrete design."""
