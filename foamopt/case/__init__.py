"""Case dictionaries, read into frozen and validated dataclasses."""
