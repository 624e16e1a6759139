"""Small cases written from a few lines of text, for the benchmarks and the tests."""

from collections.abc import Mapping
from pathlib import Path

from foamopt import Case, load_case


def write_case(
    folder: Path,
    materials: str,
    flow: str,
    optimisation: str | None = None,
    files: Mapping[str, str] | None = None,
) -> Case:
    texts = {
        **(files or {}),
        "constant/materialProperties": f"materials {{ {materials} }}",
        "system/flowDict": flow,
        "system/optimisationDict": optimisation,
    }
    for name, text in texts.items():
        if text is not None:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text)
    return load_case(folder)


def soil(name: str, residual: float, saturated: float, k0: float | str, laws: str) -> str:
    return f"{name} {{ porosity {saturated}; residualWaterContent {residual}; K0 {k0}; {laws} }}\n"


def van_genuchten(alpha: float, n: float) -> str:
    return f"retention {{ type vanGenuchten; alpha {alpha}; n {n}; }} conductivity {{ type mualem; }}"


def gardner(alpha: float) -> str:
    return f"retention {{ type gardner; alpha {alpha}; }} conductivity {{ type gardner; alpha {alpha}; }}"


def column(units: str, depth: float, cells: int) -> str:
    """A column of unit cross-section with its top at z = 0, under gravity. `units` is like "cm h"."""
    length, time = units.split()
    return f"""
        units {{ length {length}; time {time}; }}
        domain {{ min (0 0 {-depth}); max (1 1 0); cells (1 1 {cells}); }}
        gravity on;
    """


def phase(name: str, duration: float | str, **conditions: str) -> str:
    """`conditions` by patch, each like "head; value 0"."""
    boundary = " ".join(f"{patch} {{ type {condition}; }}" for patch, condition in conditions.items())
    return f"{name} {{ duration {duration}; boundary {{ {boundary} }} }}\n"
