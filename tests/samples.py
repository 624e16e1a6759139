"""The small cases in tests/cases, each of which has a right answer that is known from elsewhere."""

import shutil
from pathlib import Path

import foamopt


def copy(name, folder):
    return shutil.copytree(Path(__file__).parent / "cases" / name, folder / name, dirs_exist_ok=True)


def load(name, folder, *changes):
    return foamopt.load_case(copy(name, folder), changes)


def simulate(name, folder, *changes, **options):
    return foamopt.simulate(load(name, folder, *changes), **options)
