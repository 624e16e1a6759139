"""An optimisation from start to end: its stages, its state and its progress."""
