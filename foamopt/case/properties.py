"""A material's numbers by their entries, such as "porosity" or "retention.alpha"."""

import math
from collections.abc import Mapping
from dataclasses import replace

from foamopt.case import schema
from foamopt.case.dimensions import SPEED
from foamopt.case.kinds import Number
from foamopt.case.model import Law, Material


def _laws(material: Material) -> dict[str, Law]:
    return {"retention": material.retention, "conductivity": material.conductivity} | {
        memory.type: memory for memory in material.memories
    }


def m_follows_n(law: Law) -> bool:
    values = {one.name: one.value for one in law.coefficients if isinstance(one.value, float)}
    return law.type == "vanGenuchten" and math.isclose(values["m"], 1 - 1 / values["n"])


def properties(material: Material) -> dict[str, float]:
    """K0 is that along x; a tensor keeps its proportions."""
    return {
        "porosity": material.porosity,
        "residualWaterContent": material.residual_saturation * material.porosity,
        "K0": material.conductivity_xyz[0],
        "specificStorage": material.specific_storage,
    } | {
        f"{part}.{one.name}": one.value
        for part, law in _laws(material).items()
        for one in law.coefficients
        if isinstance(one.value, float)
    }


def kind_of(material: Material, entry: str) -> Number:
    part, _, name = entry.rpartition(".")
    if entry == "retention.n" and m_follows_n(material.retention):
        return Number(above=1)
    if entry in ("K0", "retention.entryHead"):
        return Number(SPEED if entry == "K0" else (1, 0), above=0)
    sections = {
        "": schema.MATERIAL,
        "retention": schema.RETENTION.types[material.retention.type],
        "conductivity": schema.CONDUCTIVITY.types[material.conductivity.type],
    }
    kind = next(key.kind for key in (sections | schema.MEMORIES)[part].keys if key.name == name)
    assert isinstance(kind, Number)
    return kind


def with_properties(material: Material, changes: Mapping[str, float]) -> Material:
    values = properties(material) | dict(changes)
    if m_follows_n(material.retention) and "retention.m" not in changes:
        values["retention.m"] = 1 - 1 / values["retention.n"]
    laws = [
        replace(
            law,
            coefficients=tuple(
                replace(c, value=values.get(f"{part}.{c.name}", c.value)) for c in law.coefficients
            ),
        )
        for part, law in _laws(material).items()
    ]
    scale = values["K0"] / material.conductivity_xyz[0]
    xx, xy, xz, yy, yz, zz = (scale * value for value in material.tensor)
    return replace(
        material,
        porosity=values["porosity"],
        residual_saturation=values["residualWaterContent"] / values["porosity"],
        conductivity_xyz=(xx, yy, zz),
        conductivity_across=(xy, xz, yz),
        specific_storage=values["specificStorage"],
        retention=laws[0],
        conductivity=laws[1],
        memories=tuple(laws[2:]),
    )


def following(own: Material, shared: Material, changed: Material) -> Material:
    """Return a load case's own material, with the changes to the numbers that it has from the shared one."""
    before, after = properties(shared), properties(changed)
    inherited = [entry for entry, value in properties(own).items() if before.get(entry) == value]
    return with_properties(own, {entry: after[entry] for entry in inherited if after[entry] != before[entry]})
