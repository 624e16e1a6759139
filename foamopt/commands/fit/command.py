"""The command `fit`: a material from a file of measured curves, or from a case with system/fitDict."""

import logging
from argparse import ArgumentParser, Namespace
from pathlib import Path

from foamopt.arguments import checked
from foamopt.case import Case
from foamopt.case.fit import read_fit
from foamopt.case.model import METRES, SECONDS
from foamopt.commands.fit.from_case import fit_experiment
from foamopt.commands.fit.from_file import fit_curves, read_curves
from foamopt.commands.fit.outcome import OUTPUTS
from foamopt.errors import InputError
from foamopt.fitting.experiment import for_fitting
from foamopt.fitting.lab_sheet import Options
from foamopt.fitting.laws import LAWS
from foamopt.job import job
from foamopt.loading import open_case
from foamopt.notices import keeping_warnings
from foamopt.options import add_case_options, case_arguments
from foamopt.results.folder import results_folder
from foamopt.results.stored import Results, load_results
from foamopt.results.summary import write_summary
from foamopt.storage.files import storage_errors

log = logging.getLogger("foamopt")


@keeping_warnings()
@checked
def fit(
    source: Case | str | Path,
    *,
    law: str | None = None,
    unit: str | None = None,
    time_unit: str | None = None,
    conductivity: str | Path | None = None,
    out: str | Path | None = None,
    cores: int | None = None,
    sheet: str | None = None,
    samples: str | None = None,
) -> Results:
    """Fit materials to a CSV file or a workbook of retention data, or to a case's experiment.

    All arguments but `out` and `cores` are for a file.
    """
    if isinstance(source, Case) or Path(source).is_dir():
        if law or unit or time_unit or conductivity or sheet or samples:
            flags = "--law, --unit, --time-unit, --conductivity, --sheet and --samples"
            raise InputError(f"{flags} are for a CSV file; a case has its own")
        results = _fit_case(open_case(source, flow_only=True), out, cores)
    else:
        for given, known in ((law, LAWS), (unit, METRES), (time_unit, SECONDS)):
            if given and given not in known:
                raise InputError(f"'{given}' is not known; use one of: {', '.join(known)}")
        path = Path(source)
        options = Options(unit, time_unit, sheet, samples)
        data, units = read_curves(path, Path(conductivity) if conductivity else None, options)
        with results_folder(path, "fit", out or path.with_name(f"{path.stem}-fit")) as folder:
            with storage_errors(folder):
                for name in OUTPUTS:
                    (folder / name).unlink(missing_ok=True)
            write_summary(folder, units, "completed", fit_curves(path, data, units, law or LAWS[0], folder))
        results = load_results(folder)
    log.info(
        "Sum of squares: %.6g, of %d values", results.summary["sumOfSquares"], results.summary["measurements"]
    )
    log.info("Results are in %s", results.folder)
    return results


def _fit_case(case: Case, out: str | Path | None, cores: int | None) -> Results:
    problem = read_fit(case)
    for note in problem.notes:
        log.info("%s", note)
    for warning in problem.warnings:
        log.warning("%s", warning)
    with job(for_fitting(case), "fit", out, cores, OUTPUTS) as current:
        return current.finish("completed", fit_experiment(current.evaluator, problem, current.folder))


def add_options(options: ArgumentParser) -> None:
    add_case_options(
        options, "a case with system/fitDict, or a CSV or .xlsx file of heads and water contents"
    )
    options.add_argument("--law", choices=LAWS, help="for a file; default: vanGenuchten")
    options.add_argument(
        "--unit", choices=METRES, help="the material's length, and the file's if it names none"
    )
    options.add_argument("--time-unit", choices=SECONDS, help="likewise for the time in K0")
    options.add_argument("--conductivity", type=Path, metavar="FILE", help="heads and conductivities")
    options.add_argument("--sheet", metavar="NAME", help="of a workbook; default: all that hold curves")
    options.add_argument("--samples", metavar="COLUMN", help="that names the samples, or off to pool them")


def main(given: Namespace) -> None:
    if not given.case.is_dir() and given.set:
        raise InputError("--set is for a case, and not for a CSV file")
    source = case_arguments(given, flow_only=True)["case"] if given.case.is_dir() else given.case
    fit(
        source,
        law=given.law,
        unit=given.unit,
        time_unit=given.time_unit,
        conductivity=given.conductivity,
        out=given.out,
        cores=given.np,
        sheet=given.sheet,
        samples=given.samples,
    )
