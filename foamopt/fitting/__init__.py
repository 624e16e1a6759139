"""Materials from measurements."""
