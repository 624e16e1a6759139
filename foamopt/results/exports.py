"""The names of the files that `export` writes."""

from pathlib import Path

GRID = "design.vtu"


def solid_path(folder: Path, material: str) -> Path:
    return folder / f"{Path(material).name}.stl"
