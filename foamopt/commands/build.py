"""The command `build`: the OpenFOAM applications, compiled ahead of their first use."""

import logging
from argparse import ArgumentParser, Namespace

from foamopt.foam.build import build

log = logging.getLogger("foamopt")


def add_options(options: ArgumentParser) -> None:
    """It has none."""


def main(given: Namespace) -> None:
    log.info("To run the applications by hand, source %s", build().env_file)
