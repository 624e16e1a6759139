"""OpenFOAM's dictionary language: text to a tree with positions. Knows nothing of flow."""
