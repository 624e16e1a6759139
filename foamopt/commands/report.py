"""The command `report`: the page and its pictures, written again."""

import logging
from argparse import ArgumentParser, Namespace
from pathlib import Path

from foamopt.arguments import checked
from foamopt.case import Case
from foamopt.options import add_case_options, as_solved
from foamopt.report import REPORT, write_page
from foamopt.results.contents import open_contents

log = logging.getLogger("foamopt")


@checked
def write_report(case: Case | str | Path, *, out: str | Path | None = None, cores: int | None = None) -> Path:
    """Write the report of the case's run, or of its simulation if it has no run, and return its path."""
    with open_contents(case, out) as contents:
        write_page(contents, cores)
    log.info("The report is %s", contents.folder / REPORT)
    return contents.folder / REPORT


def add_options(options: ArgumentParser) -> None:
    add_case_options(options)


def main(given: Namespace) -> None:
    write_report(as_solved(given), out=given.out, cores=given.np)
