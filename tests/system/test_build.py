"""Finding OpenFOAM and building, with sources so small that they compile at once."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from system.installations import bare_conda_environment, bare_installation
from system.processes import environment, wait_until, working_in

from benchmarks.rough import RoughProblem, speckled
from foamopt import Evaluator, doctor
from foamopt.errors import PrerequisiteError
from foamopt.foam import build as building
from foamopt.foam import debian
from foamopt.foam.build import APPLICATIONS, build, build_folder
from foamopt.foam.installation import find_installation
from foamopt.resources import cache_folder

BUILD = """
import logging, pathlib, sys
from foamopt.foam import build
logging.basicConfig(level=logging.INFO, stream=sys.stdout)
build.SOLVER_SOURCES = pathlib.Path(sys.argv[1])
build.build()
"""


@pytest.fixture
def sources(tmp_path, monkeypatch):
    """Small sources, and a cache with an awkward name that holds nothing but the headers."""
    cache = tmp_path / "Zoë's cache"
    cache.mkdir()
    if (installation := find_installation()).origin == "Debian":
        headers = debian.development_files(installation)
        (cache / headers.name).symlink_to(headers)
    files = {
        "richards/answer.C": "int answer() { return 42; }\n",
        "richards/Make/files": "answer.C\nLIB = $(FOAM_USER_LIBBIN)/librichards\n",
        "richards/Make/options": "",
    }
    for name in APPLICATIONS:
        files[f"{name}/main.C"] = "int answer();\nint main() { return answer(); }\n"
        files[f"{name}/Make/files"] = f"main.C\nEXE = $(FOAM_USER_APPBIN)/{name}\n"
        files[f"{name}/Make/options"] = "EXE_LIBS = -L$(FOAM_USER_LIBBIN) -lrichards\n"
    folder = tmp_path / "sources"
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    monkeypatch.setattr(building, "SOLVER_SOURCES", folder)
    monkeypatch.setenv("FOAMOPT_CACHE", str(cache))
    return folder


def start_build(sources):
    return subprocess.Popen([sys.executable, "-c", BUILD, sources], env=environment(), stdout=subprocess.PIPE)


def answer_by_hand(toolchain):
    return subprocess.run(["sh", "-c", '. "$0" && richardsFoam', toolchain.env_file]).returncode


def test_rivals_build_once_after_a_killed_build_and_leave_the_sources_alone(sources):
    before = sorted(sources.rglob("*"))
    with start_build(sources) as killed:
        wait_until(lambda: working_in(cache_folder()), "the build to start")
        killed.kill()
    assert any(cache_folder().glob("*unfinished*"))
    wait_until(lambda: not working_in(cache_folder()), "the compiler to end")

    rivals = [start_build(sources) for _ in range(3)]
    output = b"".join(rival.communicate()[0] for rival in rivals)

    assert [rival.returncode for rival in rivals] == [0, 0, 0]
    assert output.count(b"Compiling") == 1
    assert not any(cache_folder().glob("*unfinished*"))
    assert answer_by_hand(build()) == 42
    assert sorted(sources.rglob("*")) == before


def test_a_build_that_lost_a_file_is_made_again_and_never_for_this_processor(sources, monkeypatch):
    monkeypatch.setenv("FOAM_EXTRA_CXXFLAGS", "-march=native -DKEPT")
    shutil.rmtree(build().bin.parent / "lib")
    assert answer_by_hand(build()) == 42
    log = next(cache_folder().glob("solvers*.log")).read_text()
    assert "-DKEPT" in log
    assert "=native" not in log


def test_the_key_follows_the_sources_and_the_machine_but_not_wmakes_leavings(sources, monkeypatch):
    first = build_folder(find_installation())
    for name in ("richards/lnInclude/answer.C", "richards/Make/linux64Gcc/options"):
        (sources / name).parent.mkdir()
        (sources / name).write_text("left by wmake")
    assert build_folder(find_installation()) == first

    (sources / "richards/answer.C").write_text("int answer() { return 43; }\n")
    edited = build_folder(find_installation())
    monkeypatch.setattr("platform.machine", lambda: "another")
    assert len({first, edited, build_folder(find_installation())}) == 3


def test_a_compiler_error_is_quoted_with_the_log(sources):
    (sources / "richards/answer.C").write_text("int answer() { return undeclared; }\n")
    with pytest.raises(PrerequisiteError, match=r"(?s)answer\.C:1.*undeclared.*The log is .*\.log"):
        build()
    assert not build_folder(find_installation()).exists()


def test_the_build_has_no_warning():
    log = build().bin.parent.with_suffix(".log")
    assert not re.findall(r"(?i).*warning:.*", log.read_text())


def test_with_openfoam_alone_the_solvers_build_and_solve_a_rough_design(tmp_path, monkeypatch):
    monkeypatch.setenv("FOAMOPT_SUITESPARSE", str(tmp_path))
    assert not build().has_klu
    (finding,) = (one for one in doctor() if one.subject == "sparse LU")
    assert (finding.state, "suitesparse" in finding.detail) == ("note", True)
    problem = RoughProblem(speckled((90, 90, 1), np.random.default_rng(0)), 1e6)
    model = Evaluator(problem.case(tmp_path / "case"), tmp_path / "case")
    solved = model.evaluate(problem.density)
    slopes = problem.slopes(model.gradients(solved)["objective"])
    assert problem.mean_head_of(solved.values["objective"]) == pytest.approx(problem.mean_head(), rel=1e-5)
    assert (slopes * problem.conductivity).sum() == pytest.approx(-problem.mean_head(), rel=1e-5)


def test_missing_packages_are_named(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("WM_PROJECT_DIR", str(bare_installation(tmp_path / "sourced")))
    with pytest.raises(PrerequisiteError, match=r"apt-get install .*make"):
        build()
    monkeypatch.setenv("WM_PROJECT_DIR", str(bare_conda_environment(tmp_path / "conda")))
    with pytest.raises(PrerequisiteError, match=r"conda install .* cxx-compiler make"):
        build()


def test_pythons_own_conda_environment_needs_no_activation_but_yields_to_a_sourced_one(tmp_path, monkeypatch):
    prefix = bare_conda_environment(tmp_path / "conda")
    monkeypatch.setattr(sys, "base_prefix", str(prefix))
    monkeypatch.setenv("WM_PROJECT_DIR", str(prefix))
    activated = find_installation()
    monkeypatch.delenv("WM_PROJECT_DIR")
    assert find_installation() == activated
    assert (activated.version, activated.origin) == ("v2412", "conda-forge")
    assert activated.environment["PATH"].startswith(f"{prefix}/bin:")

    (prefix / "conda-meta/openfoam-2412-h0_0.json").rename(prefix / "conda-meta/openfoam-2412-h0_1.json")
    assert build_folder(find_installation()) != build_folder(activated)

    monkeypatch.setenv("WM_PROJECT_DIR", str(bare_installation(tmp_path / "sourced")))
    assert find_installation().origin == "sourced"


def test_the_cache_follows_its_variables(monkeypatch, tmp_path):
    monkeypatch.delenv("FOAMOPT_CACHE", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", "")
    assert cache_folder() == tmp_path / ".cache/foamopt"
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "xdg"))
    assert cache_folder() == tmp_path / "xdg/foamopt"
    monkeypatch.setenv("FOAMOPT_CACHE", "~/own")
    assert cache_folder() == tmp_path / "own"


def test_a_sourced_openfoam_wins_but_must_be_from_openfoam_com(monkeypatch, tmp_path):
    monkeypatch.setenv("WM_PROJECT_DIR", str(tmp_path))
    monkeypatch.delenv("WM_PROJECT_VERSION", raising=False)
    with pytest.raises(PrerequisiteError, match="not an OpenFOAM installation"):
        find_installation()

    (tmp_path / "etc").mkdir()
    (tmp_path / "etc/controlDict").touch()
    with pytest.raises(PrerequisiteError, match=r"openfoam\.org"):
        find_installation()

    (tmp_path / "META-INFO").mkdir()
    (tmp_path / "META-INFO/api-info").write_text("api=2412\npatch=0\n")
    assert (find_installation().version, find_installation().origin) == ("v2412", "sourced")
    with pytest.raises(PrerequisiteError, match="openfoam2412-dev"):
        build()

    monkeypatch.setenv("WM_PRECISION_OPTION", "SP")
    with pytest.raises(PrerequisiteError, match="single precision"):
        find_installation()


@pytest.mark.parametrize(
    ("file", "variables", "name"),
    [
        ("configDict", {"WM_PROJECT_VERSION": "dev"}, "openfoam.org's OpenFOAM-dev"),
        ("controlDict", {"WM_PROJECT_VERSION": "11"}, "openfoam.org's OpenFOAM-11"),
        ("controlDict", {"WM_PROJECT_VERSION": "v1806"}, "openfoam.com's v1806"),
        ("controlDict", {"WM_PROJECT_VERSION": "5.0", "WM_FORK": "extend"}, "foam-extend 5.0"),
    ],
)
def test_another_openfoam_is_named_with_the_cure(monkeypatch, tmp_path, file, variables, name):
    (tmp_path / "etc").mkdir()
    (tmp_path / "etc" / file).touch()
    for variable, value in {"WM_PROJECT_DIR": str(tmp_path), **variables}.items():
        monkeypatch.setenv(variable, value)
    with pytest.raises(PrerequisiteError, match=f"holds {name}, .* Source an openfoam.com release"):
        find_installation()


def test_a_damaged_tarball_is_refused(monkeypatch, tmp_path):
    if find_installation().origin != "Debian":
        pytest.skip("only Debian's OpenFOAM lacks its headers")
    monkeypatch.setenv("FOAMOPT_CACHE", str(tmp_path))
    (tmp_path / debian.TARBALL).write_bytes(os.urandom(100))
    with pytest.raises(PrerequisiteError, match="damaged"):
        build()


def test_source_entries_come_from_the_machines_own():
    one_line = "deb [signed-by=/key] file:/mirror stable main\ndeb-src file:/mirror stable main\n# deb old\n"
    assert debian.source_entries(one_line) == "deb-src [signed-by=/key] file:/mirror stable main\n# deb old\n"
    stanza = "Types: deb deb-src\nURIs: file:/mirror\n"
    assert debian.source_entries(stanza) == "Types: deb-src\nURIs: file:/mirror\n"
