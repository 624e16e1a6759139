"""The command line. Each command is a thin call of a public function."""

import argparse
import atexit
import gc
import logging
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import foamopt
from foamopt.cluster.job import SCHEDULERS
from foamopt.errors import FoamoptError, PrerequisiteError
from foamopt.signals import interruptible

log = logging.getLogger("foamopt")

Arguments = argparse.Namespace


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code."""
    given = _parser().parse_args(arguments)
    # The arrays are small, and idle BLAS threads would spin on the solvers' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and little garbage; searching them takes a tenth of a small solve.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    _start_logging()
    try:
        with interruptible():
            given.action(given)
    except FoamoptError as error:
        print(f"foamopt: error: {error}", file=sys.stderr)
        return error.exit_code
    return 0


def _shared(given: Arguments, flow_only: bool = False) -> dict[str, Any]:
    case = foamopt.load_case(given.case, given.set, allow_code=given.allow_code, flow_only=flow_only)
    return {"case": case, "out": given.out, "cores": given.np}


def _run(given: Arguments) -> None:
    foamopt.run(**_shared(given), fresh=given.fresh, start=given.start)


def _simulate(given: Arguments) -> None:
    foamopt.simulate(**_shared(given, flow_only=True), design=given.design)


def _check_gradient(given: Arguments) -> None:
    foamopt.check_gradient(**_shared(given), seed=given.seed)


def _as_solved(given: Arguments) -> "foamopt.Case | Path":
    """The results know their own entries, so the case is loaded only to apply options to it."""
    if given.set or given.allow_code:
        return foamopt.load_case(given.case, given.set, allow_code=given.allow_code)
    return Path(given.case)


def _verify(given: Arguments) -> None:
    foamopt.verify(_as_solved(given), out=given.out, cores=given.np)


def _report(given: Arguments) -> None:
    foamopt.write_report(_as_solved(given), out=given.out)


def _export(given: Arguments) -> None:
    foamopt.export(_as_solved(given), out=given.out, unit=given.unit)


def _new(given: Arguments) -> None:
    log.info("Copied %s to %s", given.source, foamopt.new(given.folder, given.source))


def _build(_: Arguments) -> None:
    log.info("To run the applications by hand, source %s", foamopt.build().env_file)


def _doctor(_: Arguments) -> None:
    findings = foamopt.doctor()
    for finding in findings:
        log.info("%s", finding)
    if missing := [finding.subject for finding in findings if finding.state == "missing"]:
        raise PrerequisiteError(f"foamopt cannot run yet; see above for: {', '.join(missing)}.")


def _submit(given: Arguments) -> None:
    job = foamopt.BatchJob(
        scheduler=given.scheduler,
        tasks=given.np or given.nodes,
        nodes=given.nodes,
        time=given.time,
        partition=given.partition,
        account=given.account,
        directives=given.directive,
        setup=given.setup,
        continuations=given.continuations,
    )
    submission = foamopt.submit(
        given.case,
        job,
        out=given.out,
        overrides=given.set,
        allow_code=given.allow_code,
        fresh=given.fresh,
        start=given.start,
        dry_run=given.dry_run,
    )
    if submission.job_id is None:
        print(submission.script, end="")


def _add_start_options(options: argparse.ArgumentParser) -> None:
    options.add_argument("--fresh", action="store_true", help="discard the run in the results folder")
    options.add_argument("--start", type=Path, metavar="FILE", help="begin from a design.npz, on any grid")


def _add_batch_options(options: argparse.ArgumentParser) -> None:
    add, usual = options.add_argument, foamopt.BatchJob()
    add("--tasks", dest="np", type=_whole_number(1), metavar="N", help="tasks in all; the same as --np")
    add("--nodes", type=_whole_number(1), default=usual.nodes, metavar="N", help="default: %(default)s")
    add("--time", default=usual.time, help="the limit of each job, as for sbatch; default: %(default)s")
    add("--partition", metavar="NAME", help="the partition, or PBS queue")
    add("--account", metavar="NAME", help="the account to charge")
    add("--setup", action="append", default=[], metavar="LINE", help="a shell line to run first; repeatable")
    add("--directive", action="append", default=[], metavar="OPTION", help="as in --directive=--mem=8G")
    add(
        "--continuations",
        type=_whole_number(0),
        default=usual.continuations,
        metavar="N",
        help="the most jobs that may follow the first; default: %(default)s",
    )
    add("--scheduler", choices=SCHEDULERS, default=usual.scheduler, help="a PBS script is only printed")
    add("--dry-run", action="store_true", help="print the script and submit nothing")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="foamopt", description=foamopt.__doc__)
    parser.add_argument("--version", action="version", version=f"foamopt {foamopt.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, action: Callable[[Arguments], None], does: str) -> argparse.ArgumentParser:
        options = commands.add_parser(name, help=does, description=does)
        options.set_defaults(action=action)
        return options

    def case_command(name: str, action: Callable[[Arguments], None], does: str) -> argparse.ArgumentParser:
        options = command(name, action, does)
        options.add_argument("case", type=Path, metavar="CASE", help="the folder with system and constant")
        options.add_argument("--out", type=Path, metavar="DIR", help="the results folder")
        options.add_argument("--np", type=_whole_number(1), metavar="N", help="the cores to use")
        options.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="ENTRY=VALUE",
            help="change an entry, as in flowDict.phases.discharge.duration=3; repeatable",
        )
        options.add_argument("--allow-code", action="store_true", help="let the case run its own code")
        return options

    options = case_command("run", _run, "optimise, or continue an unfinished run in the same folder")
    _add_start_options(options)

    options = case_command("simulate", _simulate, "solve the flow through the layout, or through a design")
    options.add_argument(
        "--design", type=Path, metavar="FILE", help="a design.npz; its discrete design is used"
    )

    options = case_command("check-gradient", _check_gradient, "check the adjoint against finite differences")
    options.add_argument("--seed", type=_whole_number(0), default=0, help="of the random design")

    case_command("verify", _verify, "solve a run's designs again on finer meshes, to see if the gain holds")
    case_command("report", _report, "write report.html and its pictures again")
    options = case_command("export", _export, "write an STL file for each material, and design.vtu")
    options.add_argument("--unit", help="of length in the files: m, cm or mm; default: the case's")

    options = command("new", _new, "copy a bundled case")
    options.add_argument("folder", type=Path, metavar="DIR")
    options.add_argument("--from", dest="source", default="three_material", metavar="NAME")

    options = case_command("submit", _submit, "queue the optimisation as a batch job that continues itself")
    _add_start_options(options)
    _add_batch_options(options)

    command("build", _build, "build the OpenFOAM applications")
    command("doctor", _doctor, "say what is installed, and what to do about what is not")
    return parser


def _whole_number(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"give a whole number from {least} up, not '{text}'")
        return int(text)

    return parse


class _Lines(logging.Handler):
    """Progress goes to standard output and warnings to standard error, wherever those point by then."""

    def emit(self, record: logging.LogRecord) -> None:
        warns = record.levelno >= logging.WARNING
        prefix = "foamopt: warning: " if warns else ""
        try:
            print(prefix + record.getMessage(), file=sys.stderr if warns else sys.stdout, flush=True)
        except (OSError, UnicodeError):
            # A closed terminal or a full disk must not end a long run.
            self.handleError(record)


def _start_logging() -> None:
    log.handlers = [_Lines()]
    log.setLevel(logging.INFO)
