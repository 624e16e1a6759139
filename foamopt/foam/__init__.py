"""The only code that knows OpenFOAM: find it, build, render, launch, read and write fields."""
