"""Topology optimisation of unsaturated flow in multi-material porous media, on OpenFOAM."""
