"""The Evaluator's folder, and the wrong arguments of all that is public."""

import os
import subprocess
import sys

import numpy as np
import pytest

import foamopt


def test_a_second_evaluator_takes_the_folder_and_the_first_says_so(pad, tmp_path):
    with foamopt.Evaluator(str(pad.folder), tmp_path / "scratch") as first:
        right = first.gradients(solved := first.evaluate())["objective"]
        with foamopt.Evaluator(pad, tmp_path / "scratch") as second:
            mixed = second.evaluate(np.full(right.shape, 0.5))
            of_mixed = second.gradients(mixed)["objective"]
            for use in (first.evaluate, first.simulate, lambda: first.gradients(solved)):
                with pytest.raises(foamopt.InputError, match="has lost its folder"):
                    use()
            assert np.array_equal(second.gradients(mixed)["objective"], of_mixed)
            assert second.gradients(solved)["objective"] == pytest.approx(right)


def test_a_folder_is_refused_during_a_solve(pad, tmp_path, monkeypatch):
    with foamopt.Evaluator(pad, tmp_path / "scratch") as first:
        monkeypatch.setattr(
            "foamopt.evaluator._on_mesh", lambda *_: foamopt.Evaluator(pad, tmp_path / "scratch")
        )
        with pytest.raises(foamopt.InputError, match="in use by another Evaluator"):
            first.evaluate()
        monkeypatch.undo()
        assert first.evaluate().values["objective"] > 0


def test_wrong_arguments_give_our_own_errors(pad, tmp_path):
    with foamopt.Evaluator(pad, tmp_path / "scratch") as evaluator:
        for call, message in [
            (lambda: foamopt.run({"a": 1}), "run: case is of the type dict; give a Case, a string or a Path"),
            (lambda: foamopt.simulate(pad, cores="2"), "simulate: cores is '2'; give a whole number or None"),
            (lambda: foamopt.simulate(pad, out=3), "out is 3"),
            (lambda: foamopt.load_case(None), "folder is None"),
            (lambda: foamopt.load_results(pad), "folder is of the type Case"),
            (lambda: foamopt.make_case("pad", {}), "materials is 'pad'; give a dictionary"),
            (lambda: foamopt.sweep(pad, {}), "case is of the type Case"),
            (lambda: foamopt.Evaluator(pad, None), "Evaluator: folder is None"),
            (lambda: evaluator.evaluate(np.ones((8, 8, 2)) / 2), r"needs the shape \(8, 1, 8, 2\)"),
            (lambda: evaluator.evaluate(np.full((8, 1, 8, 2), np.nan)), "sum to 1"),
            (lambda: evaluator.evaluate([["fine"], []]), "not an array of numbers"),
            (lambda: evaluator.evaluate(None, {"other": np.ones((3, 2))}), "steps"),
            (lambda: evaluator.gradients(evaluator.space.layout), "give an Evaluation"),
        ]:
            with pytest.raises(foamopt.InputError, match=message):
                call()


def test_a_command_finishes_without_a_reader_of_its_log(pad):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "foamopt", "simulate", pad.folder, "--np", "1"]
    ended = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert (ended.returncode, ended.stderr) == (0, "")
    assert foamopt.load_results(pad.folder / "results/simulate").summary["status"] == "completed"
