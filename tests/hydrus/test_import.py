"""`foamopt new --from` on HYDRUS-1D projects."""

import random
import re
from dataclasses import replace

import numpy as np
import pytest
from hydrus.projects import ATMOSPHERE, LOAM, PROJECTS, SAND, SHOWERS, Project

import foamopt
from foamopt.cli import main
from foamopt.errors import CaseError, InputError

# The last row of T_LEVEL.OUT from HYDRUS-1D 4.08 (github.com/phydrus/source_code, built with gfortran 12):
# -sum(vTop), sum(vRoot), sum(vBot) and Volume, in the order of PROJECTS.
HYDRUS = [
    (5.1467, 0, -1.1611, 17.986),
    (5, 2, -0.99994, 21.186),
    (8.2721, 0, -0.33389, 17.446),
    (2.5564, 1.8424, -0.21397, 12.607),
    (0.52879, 1.3458, -1.2121, 13.075),
    (15.673, 0, -13.393, 17.77),
    (16, 0, -9.0762, 19.03),
    (0.29151, 0, -0.30747, 0.70283),
    (2.7483, 0, 0.1, 17.153),
]
FIELD = Project(
    f"{ATMOSPHERE} lSink FreeD InitCond",
    soils=(LOAM, SAND),
    optimum="-25 -25",
    records=SHOWERS,
    x=np.linspace(0, -50, 11),
    material=lambda x: 1 + (x < -20),
    start=lambda x: 0.25 + 0.001 * x if x >= -20 else 0.1,
    observed=(3, 11),
)


def imported(project, folder):
    source = project.write(folder / "project") if isinstance(project, Project) else project
    return foamopt.load_case(foamopt.new(folder / "case", source))


def meaning(case):
    return case.units, case.materials, case.domain, case.layout, case.load_cases


@pytest.mark.parametrize(("name", "expected"), [*zip(PROJECTS, HYDRUS, strict=True)], ids=list(PROJECTS))
def test_an_imported_project_gives_what_hydrus_gives(name, expected, tmp_path):
    case = imported(PROJECTS[name], tmp_path)
    summary = foamopt.simulate(case, cores=1).summary
    inflow = summary["inflow"]
    figures = (inflow["zMax"], summary.get("rootUptake", 0), inflow["zMin"], summary["stored"]["final"])
    assert figures == pytest.approx(expected, abs=0.003 * expected[-1])
    assert not case.warnings


def test_the_command_writes_a_case_whose_layers_can_be_optimised(tmp_path, capsys):
    source = replace(FIELD, on=f"{FIELD.on} lTemp").write(tmp_path / "field")
    assert main(["new", str(tmp_path / "case"), "--from", f"{source}.h1d"]) == 0
    assert "lTemp: heat transport is left out" in capsys.readouterr().err
    assert (tmp_path / "case/records.csv").read_text().splitlines() == [
        "time (d),top flux (cm/d),transpiration (cm/d)",
        *("0,2.9,0.6", "1,-0.3,0.8", "3,0.4,0.05", "5,0.4,0.05"),
    ]
    (tmp_path / "case/system/optimisationDict").write_text(
        "materials (material1 material2); objective { type rootUptake; sense maximise; }"
    )
    summary = foamopt.simulate(tmp_path / "case", cores=1).summary
    given = [FIELD.start(x) for x in FIELD.x]
    assert summary["stored"]["initial"] == pytest.approx(5 * (sum(given) - (given[0] + given[-1]) / 2))
    assert foamopt.check_gradient(tmp_path / "case", cores=1).summary["gradientError"] < 1e-5


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        *(({"on": f"{FIELD.on} {name}"}, name) for name in ("lSnow", "lMeteo", "lVapor", "lIrrig", "lWDep")),
        *(({"on": f"{FIELD.on} {name}"}, name) for name in ("DailyVar", "SinusVar", "lBCCycles", "lInterc")),
        ({"on": f"{FIELD.on} lRoot lSnow"}, "snow(.|\n)*root growth"),
        ({"on": f"{FIELD.on} lDummy"}, "switch 10: is on, and its meaning is not known"),
        ({"on": f"{ATMOSPHERE} qGWLF"}, "deep drainage"),
        ({"on": f"{ATMOSPHERE} DrainF"}, "horizontal drains"),
        ({"model": "8 0"}, "SELECTOR.IN:25: Model: .* dual permeability"),
        ({"model": "4 0"}, "Kosugi"),
        ({"model": "0 1"}, "hysteresis"),
        ({"model": "1 0", "soils": (f"{LOAM} 0.43 0.078 0.4 10",) * 2}, "modified van Genuchten"),
        ({"uptake": "1 1"}, "S-shaped"),
        ({"uptake": "0 0.5"}, "compensated"),
        ({"optimum": "-25 -30"}, "a POptm for each material"),
        ({"cosine": 0.5}, "roots in an inclined column"),
        ({"cosine": 30}, "centrifuge"),
        ({"version": 6}, "version 6"),
        ({"units": ("ft", "days")}, "LUnit: 'ft' is not known"),
        ({"start": lambda x: -100}, "turn InitCond off"),
        ({"records": SHOWERS[::-1], "span": (0, 10)}, "sort the records"),
        ({"soils": (LOAM.replace(".", ","), SAND)}, "decimal comma"),
        ({"on": "BotInf", "rates": "-1 0 0"}, "rTop: differs from rSoil - Prec"),
    ],
)
def test_what_would_change_the_flow_is_refused_by_name(changes, named, tmp_path):
    with pytest.raises(CaseError, match=named):
        imported(replace(FIELD, **changes), tmp_path)
    assert not (tmp_path / "case").exists()


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"span": (0, 20)}, "the records end at 9, before tMax"),
        ({"uptake": "0 100 0"}, "HYDRUS reads it as 100"),
        ({"roots": lambda x: 0}, "there are no roots"),
        ({"start": lambda x: 0.5}, "taken as saturated"),
        ({"records": [(9, -1, 0, 0, 1e4, 0, 0, 0)]}, "Prec: negative values are taken without their sign"),
        ({"x": -50 * np.linspace(0, 1, 11) ** 1.7}, "interfaces are moved"),
    ],
)
def test_what_hydrus_does_unasked_is_done_and_said(changes, warning, tmp_path, caplog):
    imported(replace(FIELD, **changes), tmp_path)
    assert warning in caplog.text
    assert warning in (tmp_path / "case/system/flowDict").read_text()


def test_a_head_that_looks_like_a_flag_for_a_gap_stays_a_head(tmp_path):
    records = [(day, 0, 0, 0, 0, 0, head, 0) for day, head in enumerate((-1, -2, -9999, -3, -1), 1)]
    [flow] = imported(Project("BotInf", bottom=1, records=records), tmp_path).load_cases
    assert flow.phases[0].boundaries[1].value.values[:5] == (-1, -2, -9999, -3, -1)


def test_a_folder_without_a_project_is_named(tmp_path):
    with pytest.raises(InputError, match=r"has no SELECTOR\.IN"):
        foamopt.new(tmp_path / "case", tmp_path)


def test_other_ways_to_save_a_project_give_the_same_case(tmp_path):
    expected = meaning(imported(FIELD, tmp_path))
    spellings = [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: re.sub(r"(?<=\d)e(?=[-+]\d)", "D", text.replace("-25 -25", "2*-25")).encode("utf-8-sig"),
        lambda text: re.sub(r"(?<=\d) (?=[-\d])", ", ", text).replace("2 soils", "Böden").encode("cp1252"),
        lambda text: re.sub(r"\bt\b", ".TRUE.", text.replace(" ", "\t").replace("1.56\t", "1.56\n")).encode(),
    ]
    for index, spell in enumerate(spellings):
        (folder := tmp_path / str(index)).mkdir()
        for path in (tmp_path / "project").iterdir():
            (folder / path.name.capitalize()).write_bytes(spell(path.read_text()))
        assert meaning(imported(folder, folder)) == expected


def test_a_damaged_project_is_refused_or_means_the_same(tmp_path, caplog):
    """A line or a value that is lost, or a value that is garbled, must not shift the others."""
    expected, generator = meaning(imported(FIELD, tmp_path)), random.Random(1)
    for trial in range(150):
        path = generator.choice(sorted(FIELD.write(tmp_path / "project").iterdir()))
        lines = path.read_text().splitlines()
        index = generator.randrange(len(lines))
        words = lines[index].split() or [""]
        words[generator.randrange(len(words))] = generator.choice(["", "O.5", "NaN"])
        is_node = path.name == "PROFILE.DAT" and len(words) == 9  # HYDRUS fills in a missing node
        lines[index : index + 1] = [" ".join(words)] * (is_node or generator.random() < 0.7)
        path.write_text("\n".join(lines))
        caplog.clear()
        try:
            case = imported(path.parent, tmp_path / str(trial))
        except CaseError as error:
            assert re.match(r"(SELECTOR\.IN|PROFILE\.DAT|ATMOSPH\.IN)", str(error))
        else:
            assert meaning(case) == expected or "none is lost" in caplog.text, (
                path.name,
                index,
                lines[index - 1 : index + 1],
            )
