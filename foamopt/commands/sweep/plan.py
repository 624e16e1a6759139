"""A sweep's points with the command that solves them, and the table that they fill."""

import logging
import subprocess
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from foamopt.commands.sweep.points import Point
from foamopt.commands.sweep.rows import known_rows
from foamopt.errors import SolverError
from foamopt.foam.build import build
from foamopt.foam.process import guarded_group
from foamopt.report.sweep_page import write_sweep_page
from foamopt.results.sweep_file import FINISHED, Row, sweep_row, write_sweep
from foamopt.storage.files import storage_errors
from foamopt.storage.locks import lock

log = logging.getLogger("foamopt")


@dataclass(frozen=True)
class Plan:
    command: str
    case: Path
    folder: Path
    points: list[Point]
    options: list[str]  # that every point's command gets
    accuracy: float | str | None
    fresh: bool

    def carry_out(self, points: list[Point], cores: int, array: str | None = None) -> list[Row]:
        """Solve those of these points that are not done, and write the table of all.

        `array` is the number of the batch job, if this is one of its tasks.
        """
        build()
        waiting = [point for point in points if not self.is_done(point)]
        log.info("%d of %d points are still to do", len(waiting), len(points))
        failures = self._solve(waiting, cores)
        rows = self.collect(points, failures, array)
        if failures:
            raise SolverError(f"{len(failures)} of the {len(points)} points failed; their rows say why.")
        return rows

    def is_done(self, point: Point) -> bool:
        """A run that has met a limit is not: it knows best whether that was raised, and else ends at once."""
        summary = {} if self.fresh else point.summary(self.command)
        if summary.get("status") not in ("completed", "converged", "stalled", "infeasible"):
            return False
        wanted = self.accuracy
        if self.command == "run" and (settings := point.case.optimisation):
            wanted = wanted or settings.accuracy
        if wanted == "estimate":
            return "converged" in summary
        return bool(summary.get("accuracy", {}).get("target") == (wanted if wanted != "off" else None))

    def _solve(self, waiting: list[Point], cores: int) -> dict[Path, str]:
        running: dict[subprocess.Popen[bytes], Point] = {}
        each, failures = max(cores // max(len(waiting), 1), 1), {}
        with guarded_group() as group:
            try:
                while waiting or running:
                    while waiting and len(running) < cores // each:
                        point = waiting.pop(0)
                        running[self._launch(point, each, group)] = point
                    time.sleep(0.02)
                    for process in [process for process in running if process.poll() is not None]:
                        point = running.pop(process)
                        log.info(
                            "%s: %s", " ".join(point.changes), "failed" if process.returncode else "done"
                        )
                        if process.returncode:
                            failures[point.folder] = point.last_error()
            finally:
                for process in running:
                    process.terminate()
                for process in running:
                    process.wait()
        return failures

    def _launch(self, point: Point, cores: int, group: int) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-m", "foamopt", self.command, str(self.case), f"--out={point.folder}"]
        command += [f"--np={cores}", *self.options, *(f"--set={one}" for one in point.changes)]
        command += ["--fresh"] * (self.fresh and self.command == "run")
        with storage_errors(self.folder), point.log.open("ab") as output:
            # The point inherits this lock with its log. So one that a killed sweep left can end first.
            try:
                lock(output, wait=False)
            except BlockingIOError:
                log.info("%s: waiting for the process that is still on this point", " ".join(point.changes))
                lock(output, wait=True)
            output.truncate(0)
            return subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, process_group=group
            )

    def collect(self, own: list[Point], failures: Mapping[Path, str], array: str | None = None) -> list[Row]:
        """Write the table and the page. The tasks of an array take turns, so the last sees every point."""
        with storage_errors(self.folder), (self.folder / ".collecting").open("ab") as turn:
            lock(turn, wait=True)
            with known_rows(self.folder, self.case, array) as known:
                for point in {*own, *(one for one in self.points if one.name not in known)}:
                    error = failures.get(point.folder)
                    summary = {"status": "failed", "error": error} if error else point.summary(self.command)
                    known[point.name] = sweep_row(point.values, summary, point.name)
            rows = [known[point.name] for point in self.points]
            write_sweep(self.folder, rows)
            if any(row["status"] in FINISHED for row in rows):
                write_sweep_page(self.folder, self.case.name, list(self.points[0].values), rows)
            else:
                (self.folder / "sweep.html").unlink(missing_ok=True)
        log.info("The table is %s, and the page %s", self.folder / "sweep.csv", self.folder / "sweep.html")
        return rows
