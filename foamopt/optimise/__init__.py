"""The problem that an optimiser sees, and one module for each optimiser. Knows no OpenFOAM."""
