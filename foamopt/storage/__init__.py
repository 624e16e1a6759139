"""Files that are written whole or not at all, and locks. Knows nothing of what they hold."""
