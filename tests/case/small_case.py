"""A small case that the tests vary."""

import os
import subprocess

import pytest

from foamopt import load_case
from foamopt.errors import CaseError

MATERIALS = "constant/materialProperties"
FLOW = "system/flowDict"
OPTIMISATION = "system/optimisationDict"

FILES = {
    MATERIALS: """\
materials
{
    fine
    {
        porosity 0.4;
        residualSaturation 0.1;
        K0 2.5;
        retention { type vanGenuchten; alpha 0.05; n 2; }
        conductivity { type mualem; }
    }
    coarse
    {
        porosity 0.3;
        K0 40;
        retention { type gardner; alpha 0.2; }
        conductivity { type power; exponent 3; }
    }
}
""",
    FLOW: """\
units { length cm; time h; }
domain { min (0 0 -4); max (8 2 0); cells (8 2 4); }
gravity on;
initial { head -10.5; }
layout
{
    default fine;
    lens { material coarse; box (2 0 -2) (6 2 -1); }
}
patches { inlet { box (3 0 0) (5 2 0); } }
phases
{
    rain { duration 2; boundary { inlet { type flux; value 0.5; } } }
    rest { duration 6; }
}
probes { middle (4 1 -2); }
""",
    OPTIMISATION: """\
materials (fine coarse);
objective { type storedLiquid; sense maximise; }
constraints { volume reference; }
""",
}


def write(folder, files=None, **appended):
    """`files` replace whole files (None leaves one out); flow=, materials= and optimisation= are appended."""
    texts = FILES | (files or {})
    for key, text in appended.items():
        name = {"flow": FLOW, "materials": MATERIALS, "optimisation": OPTIMISATION}[key]
        texts[name] += text + "\n"
    for name, text in texts.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if text is None:
            path.unlink(missing_ok=True)
        else:
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def edited(name, old, new):
    assert FILES[name].count(old) == 1
    return {name: FILES[name].replace(old, new)}


def load(folder, files=None, *overrides, **appended):
    return load_case(write(folder, files, **appended), overrides)


def problems(folder, files=None, *overrides, **appended):
    with pytest.raises(CaseError) as caught:
        load(folder, files, *overrides, **appended)
    assert caught.value.exit_code == 2
    return caught.value.problems


def problem(*arguments, **appended):
    """The case's only error: one fault must not bring others in its train."""
    (found,) = problems(*arguments, **appended)
    return found


def meaning(case):
    return case.units, case.materials, case.domain, case.layout, case.load_cases, case.optimisation


def openfoam(folder, *command):
    from foamopt.foam.installation import find_installation

    environment = find_installation().environment | {"PWD": os.fspath(folder)}
    return subprocess.run(
        command, cwd=folder, env=environment, check=True, capture_output=True, text=True
    ).stdout
