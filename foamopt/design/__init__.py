"""The design grid and what is done to densities on it. Knows neither OpenFOAM nor an optimiser."""
