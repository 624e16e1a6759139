"""The bundled cases, and `new`."""

import re
import shutil

import pytest
from case.small_case import FLOW, meaning, openfoam

from foamopt import load_case
from foamopt.commands.new import bundled_cases, new
from foamopt.errors import InputError
from foamopt.resources import BUNDLED_CASES


def test_three_material_is_the_problem_of_the_paper():
    case = load_case(BUNDLED_CASES / "three_material")
    assert [sum(layers) for layers in case.domain.mesh_cells] == [50, 20, 35]
    table = [
        (m.name, m.porosity, *(c.value for c in m.retention.coefficients), m.conductivity_xyz[0])
        for m in case.materials
    ]
    assert table == [("A", 0.9, 10, 4, 1, 2), ("B", 0.9, 5, 2.5, 1.5, 0.5), ("C", 0.95, 3, 1.7, 1.7, 0.15)]
    assert [phase.duration for phase in case.load_cases[0].phases] == [24, 120]


@pytest.mark.parametrize("name", bundled_cases())
def test_copy_stands_alone_and_survives_foam_dictionary(name, tmp_path):
    original = load_case(BUNDLED_CASES / name)
    assert original.warnings == ()
    copy = new(tmp_path / "copy", name)
    files = sorted(copy.glob("*/*"))
    for path in files:
        text = path.read_text()
        assert "#include" not in text
        comments = re.findall("//.*", (BUNDLED_CASES / name / path.relative_to(copy)).read_text())
        assert all(comment in text for comment in comments)
        # An entry that is given twice would be a trap: editing the first has no effect.
        path.write_text("#inputMode error\n" + text)
    assert meaning(load_case(copy)) == meaning(original)

    for path in files:
        openfoam(copy, "foamDictionary", "-entry", "_edited", "-set", "1", str(path.relative_to(copy)))
    openfoam(copy, "foamDictionary", "-entry", "initial", "-set", "{ head -7; }", FLOW)
    changed = load_case(original.folder, ["flowDict.initial={ head -7; }"])
    assert meaning(load_case(copy)) == meaning(changed)


def test_copy_keeps_the_comments_of_the_includes(tmp_path):
    assert "// the design grid" in (new(tmp_path) / FLOW).read_text()


def test_bundled_case_can_be_edited_in_place_or_copied_by_hand(tmp_path):
    expected = meaning(load_case(BUNDLED_CASES / "wetness", ["flowDict.phases.discharge.duration=3"]))
    folder = shutil.copytree(
        BUNDLED_CASES / "wetness", tmp_path / "cases/wetness", ignore=lambda *_: ["results"]
    )
    assert meaning(load_case(folder, ["flowDict.phases.discharge.duration=3"])) == expected
    shutil.copytree(BUNDLED_CASES / "include", tmp_path / "cases/include")
    openfoam(folder, "foamDictionary", "-entry", "phases.discharge.duration", "-set", "3", FLOW)
    assert meaning(load_case(folder)) == expected


def test_new_overwrites_nothing(tmp_path):
    (tmp_path / "notes").write_text("mine")
    for target in (tmp_path, tmp_path / "notes"):
        with pytest.raises(InputError, match="not an empty folder"):
            new(target)
    with pytest.raises(InputError, match="did you mean 'bi_material'"):
        new(tmp_path / "pad", "bimaterial")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("notes", "mine")]
