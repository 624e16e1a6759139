"""The names of the files that `export` writes."""

from pathlib import Path

GRID = "design.vtu"
SERIES, SERIES_FOLDER = "history.pvd", "history"


def solid_path(folder: Path, material: str) -> Path:
    return folder / f"{Path(material).name}.stl"


def frame_path(folder: Path, iteration: int) -> Path:
    return folder / SERIES_FOLDER / f"{iteration:05d}.vtu"


def series_paths(folder: Path) -> list[Path]:
    """List the files of a series that was written, and none of the user's."""
    return [folder / SERIES, *(folder / SERIES_FOLDER).glob("[0-9]" * 5 + ".vtu")]
