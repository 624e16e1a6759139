"""The wheel, built from the sdist. .ci/check-wheel goes on to install it and to run a case."""

import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
DATA = ("foam_solvers", "templates", "cases")


def test_the_wheel_carries_the_data_and_no_results_or_build_products(tmp_path):
    project = tmp_path / "project"
    leavings = shutil.ignore_patterns("results", "lnInclude", "linux*")
    for name in DATA:
        shutil.copytree(ROOT / name, project / name, ignore=leavings)
    expected = {f"foamopt/data/{path.relative_to(project)}" for path in project.rglob("*") if path.is_file()}
    shutil.copytree(ROOT / "foamopt", project / "foamopt")
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, project)
    for name in ("cases/wetness/results/run/summary.json", "foam_solvers/richards/Make/linux64Gcc/a.o"):
        (project / name).parent.mkdir(parents=True)
        (project / name).touch()

    subprocess.run([sys.executable, "-m", "build", "--no-isolation"], cwd=project, check=True)

    with zipfile.ZipFile(next(project.glob("dist/*.whl"))) as wheel:
        names = set(wheel.namelist())
    assert {name for name in names if name.startswith("foamopt/data/")} == expected
    assert {"foamopt/py.typed", "foamopt/results/folder.py"} < names


def test_every_dependency_has_a_floor_that_this_environment_meets():
    lines = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    for requirement in map(Requirement, lines):
        assert [bound.operator for bound in requirement.specifier] == [">="], requirement
        if requirement.marker is None or requirement.marker.evaluate():
            assert metadata.version(requirement.name) in requirement.specifier
