"""A small pad, as Python dictionaries."""

import pytest

import foamopt


def material(porosity, conductivity, alpha, n):
    retention = {"type": "vanGenuchten", "alpha": alpha, "n": n}
    return {
        "porosity": porosity,
        "K0": conductivity,
        "retention": retention,
        "conductivity": {"type": "mualem"},
    }


@pytest.fixture
def entries():
    return {
        "materials": {"fine": material(0.4, 0.05, 0.1, 2), "coarse": material(0.5, 0.5, 0.5, 3)},
        "flow": {
            "units": {"length": "cm", "time": "s"},
            "domain": {"min": (0, 0, 0), "max": (8, 1, 4), "cells": (8, 1, 8)},
            "gravity": False,
            "initial": {"head": -50},
            "layout": {"default": "fine", "top": {"material": "coarse", "box": [(0, 0, 3), (8, 1, 4)]}},
            "patches": {"inlet": {"box": [(0, 0, 4), (2, 1, 4)]}},
            "phases": {"wet": {"duration": 10, "boundary": {"inlet": {"type": "head", "value": 0}}}},
        },
        "optimisation": {
            "materials": ["fine", "coarse"],
            "objective": {"type": "storedLiquid", "sense": "maximise"},
            "constraints": {"volume": "reference"},
            "optimiser": {"type": "SLP", "starts": 1},
            "accuracy": "off",
        },
    }


@pytest.fixture
def pad(entries, tmp_path, monkeypatch):
    """Its results get no pictures, which take longer than its solves."""
    monkeypatch.setattr("foamopt.report.pictures.draw_pictures", lambda *_, **__: {})
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return foamopt.make_case(**entries)
