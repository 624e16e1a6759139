"""A case from Python's dictionaries is the case of the same files."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import foamopt
from foamopt.resources import BUNDLED_CASES

FILES = {
    "constant/materialProperties": """materials {
        fine { porosity 0.4; K0 0.05; retention { type vanGenuchten; alpha 0.1; n 2; }
               conductivity { type mualem; } }
        coarse { $fine; porosity 0.5; K0 0.5; retention { alpha 0.5; n 3; } } }""",
    "system/flowDict": """units { length cm; time s; } gravity off; initial { waterContent "0.2 + z/40"; }
        domain { min (0 0 0); max (8 1 4); cells (8 1 8); }
        layout { default fine; top { material coarse; box (0 0 3) (8 1 4); } }
        patches { inlet { box (0 0 4) (2 1 4); } }
        phases { wet { duration 10; boundary { inlet { type head; value table ((0 -1) (10 0)); } } } }""",
}


@pytest.mark.parametrize(
    "table",
    [("table", np.array([[0, -1], [10, 0]])), "table ((0 -1) (10 0))", Path("my heads.csv")],
    ids=type,
)
def test_it_is_the_case_of_the_same_files(entries, table, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (FILES | {"my heads.csv": "time,head\n0,-1\n10,0\n"}).items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    flow = entries["flow"]
    flow["initial"], flow["domain"]["cells"] = {"waterContent": "0.2 + z/40"}, np.array([8, 1, 8])
    flow["phases"]["wet"]["boundary"]["inlet"]["value"] = table
    entries["materials"]["coarse"] |= {"K0": "[cm/s] 0.5", "porosity": np.float64(0.5), "cost": None}

    made, read = foamopt.make_case({"materials": entries["materials"]}, flow), foamopt.load_case(".")
    of_files = {name: getattr(read, name) for name in ("folder", "settings", "notes", "readings")}
    assert replace(made, **of_files) == read


@pytest.mark.parametrize("name", ["three_material", "gravity_slice", "branching_drain"])
def test_the_settings_of_a_case_make_it_again(name):
    read = foamopt.load_case(BUNDLED_CASES / name)
    made = foamopt.make_case(*read.settings.values())
    assert replace(made, folder=read.folder, settings=read.settings) == read


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"porosity": 1.5}, "materials: materials.fine.porosity: "),
        ({"porosty": 0.4}, "did you mean 'porosity'"),
        ({"K0": float("nan")}, "materials.fine.K0"),
        ({"K0": {1, 2}}, "materials: materials.fine.K0: is {1, 2}; give a number"),
        ({"K0": "1; porosity 0.9"}, "materials.fine.K0"),
        ({"K0 1; cost": 1}, "is no name"),
    ],
)
def test_errors_name_the_argument_and_the_entry(entries, change, message):
    entries["materials"]["fine"] |= change
    with pytest.raises(foamopt.CaseError, match=message.replace("{", r"\{")):
        foamopt.make_case(**entries)
