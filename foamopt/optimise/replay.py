"""Resuming an optimiser whose inner state cannot be stored, by giving it the same answers again."""

import hashlib
import shutil
from pathlib import Path
from typing import Any

import numpy as np

from foamopt.arrays import Floats
from foamopt.errors import SolverError
from foamopt.optimise.optimiser import Memory
from foamopt.optimise.problem import Point, Problem
from foamopt.storage.archive import read_archive, write_archive
from foamopt.storage.files import storage_errors


class Replay:
    """A file for each design tried in this stage. One that is lost is only solved again."""

    def __init__(self, folder: Path, memory: Memory) -> None:
        self._folder, self._memory = folder, memory
        self._known = int(memory.get("tried", 0))
        self._tried = 0
        self._entry: dict[str, Any] = {}
        if not self._known:
            shutil.rmtree(folder, ignore_errors=True)
        with storage_errors(folder):
            folder.mkdir(parents=True, exist_ok=True)

    def advance(self) -> bool:
        """Go on to the next design. Is it one that the stored run had not reached?"""
        self._tried += 1
        self._memory["tried"] = np.array(max(self._tried, self._known))
        return self._tried > self._known

    def point(self, problem: Problem, x: Floats, with_jacobian: bool) -> Point | None:
        """The point at x, or None if its solve failed in the stored run."""
        digest = hashlib.sha256(x.tobytes()).hexdigest()
        self._entry = (read_archive(self._path) if self._tried <= self._known else None) or {}
        if self._entry.get("x") != digest:
            try:
                point = problem.evaluate(x)
                slopes = {"jacobian": problem.jacobian(point)} if with_jacobian else {}
                self._keep(x=digest, values=dict(point.values), **slopes)
            except SolverError:
                self._keep(x=digest, values=None)
                raise
        return None if self._entry["values"] is None else problem.point(x, self._entry["values"])

    def jacobian(self, problem: Problem, point: Point) -> Floats:
        if "jacobian" not in self._entry:
            self._keep(**self._entry, jacobian=problem.jacobian(point))
        return np.asarray(self._entry["jacobian"])

    @property
    def _path(self) -> Path:
        return self._folder / f"{self._tried}.npz"

    def _keep(self, **entry: Any) -> None:
        self._entry = entry
        write_archive(self._path, entry)
