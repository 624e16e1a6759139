"""Designs under uncertain materials: the worst corner of the tolerances, and one parameter at a time."""
