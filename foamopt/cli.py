"""The command line. A command is a module with `add_options(parser)` and `main(arguments)`."""

import argparse
import atexit
import errno
import gc
import importlib
import logging
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

from foamopt.errors import FoamoptError
from foamopt.signals import interruptible
from foamopt.version import __version__

log = logging.getLogger("foamopt")

_DESCRIPTION = "Topology optimisation of unsaturated flow in multi-material porous media, on OpenFOAM."
# Each command's module in foamopt.commands, and what it does. Only the one that is called is imported.
_COMMANDS = {
    "run": ("run.command", "optimise, or continue an unfinished run in the same folder"),
    "simulate": ("simulate", "solve the flow through the layout, or through a design"),
    "check-gradient": ("check_gradient", "check the adjoint against finite differences"),
    "verify": ("verify", "solve a run's designs again on finer meshes, to see if the gain holds"),
    "sweep": ("sweep.command", "run or simulate a case over the values of some entries"),
    "report": ("report", "write report.html and its pictures again"),
    "export": ("export", "write an STL file for each material, and design.vtu"),
    "fit": ("fit.command", "fit a material to measured curves, or to a flow experiment"),
    "new": ("new", "copy a bundled case, or import a HYDRUS-1D project"),
    "submit": ("submit", "queue the optimisation as a batch job that continues itself"),
    "build": ("build", "build the OpenFOAM applications"),
    "doctor": ("doctor", "say what is installed, and what to do about what is not"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code."""
    arguments = sys.argv[1:] if arguments is None else arguments
    # The arrays are small, and idle BLAS threads would spin on the solvers' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and little garbage; searching them takes a tenth of a small solve.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # By default a thread that imports or meshes holds up each file operation of the others by 5 ms.
    sys.setswitchinterval(2e-4)
    _start_logging()
    try:
        with interruptible():
            given = _parser(next(iter(arguments), "")).parse_args(arguments)
            given.action(given)
    except FoamoptError as error:
        _write(sys.stderr, f"foamopt: error: {error}\n")
        return error.exit_code
    except BrokenPipeError:  # of a command whose result is what it prints
        return 128 + signal.SIGPIPE
    finally:
        _write(sys.stdout, "")  # or Python would complain of the rest as it ends
    return 0


def _parser(called: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="foamopt", description=_DESCRIPTION)
    parser.add_argument("--version", action="version", version=f"foamopt {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (module, does) in _COMMANDS.items():
        options = commands.add_parser(name, help=does, description=does)
        if name == called:
            command = importlib.import_module(f"foamopt.commands.{module}")
            command.add_options(options)
            options.set_defaults(action=command.main)
    return parser


class _Lines(logging.Handler):
    """Progress goes to standard output and warnings to standard error, wherever those point by then."""

    def emit(self, record: logging.LogRecord) -> None:
        warns = record.levelno >= logging.WARNING
        prefix = "foamopt: warning: " if warns else ""
        try:
            _write(sys.stderr if warns else sys.stdout, f"{prefix}{record.getMessage()}\n")
        except (OSError, UnicodeError):
            # A full disk must not end a long run.
            self.handleError(record)


def _write(stream: TextIO, text: str) -> None:
    """Once the pipe or the terminal is closed, the command goes on without its output."""
    encoding = getattr(stream, "encoding", None) or "utf-8"  # it may lack a chart's blocks
    try:
        print(text.encode(encoding, "replace").decode(encoding), end="", file=stream, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EIO):
            raise
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def _start_logging() -> None:
    log.handlers = [_Lines()]
    log.setLevel(logging.INFO)
