"""history/<iteration>.npz: the design of each accepted iteration, with a byte for each share."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from foamopt.arrays import Floats
from foamopt.errors import InputError
from foamopt.results.exports import SERIES_FOLDER
from foamopt.storage.files import remove_unfinished, storage_errors, write_whole

_LEVELS = 255
_MOST_SHARES, _FEWEST_DESIGNS = 50_000_000, 20
_NAME = re.compile(r"\d{5,}\.npz")


class DesignHistory(Mapping[int, Floats]):
    """The densities over the whole domain, by iteration. Each is read when it is asked for.

    A file for each design costs an iteration only its own, and a kill can tear none.
    """

    def __init__(self, results: Path) -> None:
        self._folder = results / SERIES_FOLDER

    def __iter__(self) -> Iterator[int]:
        return iter(sorted(int(path.stem) for path in self._folder.glob("*") if _NAME.fullmatch(path.name)))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __getitem__(self, iteration: int) -> Floats:
        if not (isinstance(iteration, int | np.integer) and (path := self._path(iteration)).exists()):
            raise KeyError(iteration)
        try:
            with path.open("rb") as file, np.load(file) as arrays:
                return np.asarray(np.moveaxis(arrays["shares"], 0, -1) / _LEVELS)
        except (OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(f"{path}: is damaged ({error}); remove it") from None

    def add(self, iteration: int, density: Floats) -> None:
        """Store a design. On a large grid, the one that lies closest between two others makes room."""
        # The running sums are rounded, so that the shares still sum to 1. Each material alone packs better.
        sums = np.rint(np.moveaxis(density, -1, 0).cumsum(axis=0) * _LEVELS).astype(np.uint8)
        buffer = io.BytesIO()
        np.savez_compressed(buffer, shares=np.diff(sums, axis=0, prepend=np.uint8(0)))
        with storage_errors(self._folder):
            self._folder.mkdir(exist_ok=True)
            write_whole(self._path(iteration), buffer.getvalue())
            kept = list(self)
            for number in set(kept) - set(thinned(kept, _MOST_SHARES // density.size)):
                self._path(number).unlink()

    def keep_before(self, iteration: int) -> None:
        """Remove the designs from this iteration on: a kill may have left some that no checkpoint knows."""
        with storage_errors(self._folder):
            remove_unfinished(self._folder)
            for number in self:
                if number >= iteration:
                    self._path(number).unlink()

    def _path(self, iteration: int) -> Path:
        return self._folder / f"{iteration:05d}.npz"


def thinned(iterations: list[int], most: int) -> list[int]:
    """Return the first, the last, and others evenly spread between them; never fewer than twenty."""
    kept = np.array(iterations, dtype=int)
    while len(kept) > max(most, _FEWEST_DESIGNS):
        kept = np.delete(kept, 1 + (kept[2:] - kept[:-2]).argmin())
    return list(map(int, kept))
