"""report.html and its pictures, made from a results folder alone."""

import importlib
import logging
import threading
from contextlib import suppress
from pathlib import Path

from foamopt.case import Case
from foamopt.cluster.allocation import usable_cores
from foamopt.errors import InputError, Interrupted
from foamopt.results.case_record import load_case_record, save_case_record
from foamopt.results.contents import Contents, read_contents
from foamopt.results.exports import GRID, series_paths, solid_path
from foamopt.results.solved_mesh import SOLVED_MESH
from foamopt.results.verification_file import VERIFICATION
from foamopt.storage.files import storage_errors, write_whole

log = logging.getLogger("foamopt")

REPORT = "report.html"
_PICTURES = ("design.png", "sections.png", "uptake.png", "convergence.png", "materials.png")


def begin_report(folder: Path, case: Case, command: str, cores: int | None = 1) -> None:
    """Before a command solves: record its case, and remove all that showed an earlier design."""
    stale = [folder / name for name in (REPORT, *_PICTURES, VERIFICATION, GRID, SOLVED_MESH)]
    stale += series_paths(folder)
    with suppress(InputError):
        stale += [solid_path(folder, name) for name in load_case_record(folder).materials]
    with storage_errors(folder):
        for path in stale:
            path.unlink(missing_ok=True)
    save_case_record(folder, case, command)
    # Matplotlib is slow to import, so that overlaps with the solves.
    if command == "run" and usable_cores(cores) > 1:
        threading.Thread(target=_import_early).start()


def finish_report(folder: Path, cores: int | None = 1, *, quick: bool = False) -> None:
    """After a command has stored its results, which no fault of the report may cost.

    A `quick` report has the whole page, but only the picture of the uptake.
    """
    try:
        write_page(read_contents(folder), cores, quick=quick)
    except Interrupted:
        raise
    except Exception as error:
        log.warning("the results are stored, but their report is not (%s); try `foamopt report`.", error)


def _import_early() -> None:
    with suppress(Exception):  # it is raised again where it can be told
        importlib.import_module("foamopt.report.pictures")
        importlib.import_module("foamopt.report.page")


def write_page(contents: Contents, cores: int | None = 1, *, quick: bool = False) -> None:
    from foamopt.report.charts import charts_of
    from foamopt.report.page import render_page
    from foamopt.report.scene import scene_of

    scene = scene_of(contents)
    charts = charts_of(contents, scene)
    if quick and scene:
        from foamopt.report.sketch import sketch

        pictures = {"uptake.png": sketch(charts.flow[0])}
    else:
        from foamopt.report.pictures import draw_pictures

        pictures = draw_pictures(contents, scene, charts, usable_cores(cores))
    for name, picture in pictures.items():
        write_whole(contents.folder / name, picture)
    write_whole(contents.folder / REPORT, render_page(contents, scene, charts, pictures.get("design.png")))
