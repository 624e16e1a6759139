"""Results folders and whole files."""

import os

import pytest

from foamopt.errors import InputError, StorageError
from foamopt.results.folder import results_folder
from foamopt.storage.files import write_whole


def claim(case, command="run", out=None):
    with results_folder(case, command, out) as folder:
        return folder


def test_a_folder_in_use_is_refused_by_any_name_until_it_is_released(tmp_path):
    with results_folder(tmp_path, "run", None) as folder:
        (tmp_path / "alias").symlink_to(folder)
        with pytest.raises(InputError, match=f"in use .*process {os.getpid()}"):
            claim(tmp_path, out=tmp_path / "alias")
    assert claim(tmp_path) == tmp_path / "results/run"


@pytest.mark.parametrize("name", ["summary.json", "history.csv", "A.stl", "openfoam", "openfoam/mine"])
def test_files_that_results_could_replace_are_refused_and_untouched(tmp_path, name):
    theirs = tmp_path / "out" / name
    theirs.parent.mkdir(parents=True)
    theirs.write_text("mine")
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(InputError, match="did not write"):
        claim(tmp_path / "case", out=tmp_path / "out")
    assert sorted(tmp_path.rglob("*")) == before
    assert theirs.read_text() == "mine"


@pytest.mark.parametrize("out", [".", "system", "constant/polyMesh", "..", "notes", "notes/below"])
def test_the_case_and_plain_files_are_not_results_folders(tmp_path, out):
    case = tmp_path / "case"
    (case / "system").mkdir(parents=True)
    (case / "notes").touch()
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(InputError, match="--out"):
        claim(case, out=case / out)
    assert sorted(tmp_path.rglob("*")) == before


def test_another_command_cannot_overwrite_an_optimisation(tmp_path):
    folder = claim(tmp_path)
    write_whole(folder / "summary.json", "{}")
    with pytest.raises(InputError, match="holds an optimisation"):
        claim(tmp_path, "simulate", folder)
    assert claim(tmp_path) == folder


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def over_quota(_descriptor):
        raise OSError(122, "Disk quota exceeded")

    write_whole(tmp_path / "file", "old")
    monkeypatch.setattr(os, "fsync", over_quota)
    with pytest.raises(StorageError, match="disk is full"):
        write_whole(tmp_path / "file", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"file": "old"}
