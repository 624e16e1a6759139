"""Batch systems: the allocation that a run is in, and scripts that ask for one."""
