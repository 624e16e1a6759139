"""Files of measurements to columns of numbers. Knows nothing of flow."""
