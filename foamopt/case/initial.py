"""The state at t = 0."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace

from foamopt.case import schema
from foamopt.case.formulas import cell_centres, check_formula, check_reach
from foamopt.case.grid import Grid
from foamopt.case.kinds import Context
from foamopt.case.model import Initial, Material
from foamopt.case.sections import Record
from foamopt.reading.problems import Invalid, shorten
from foamopt.reading.text import is_file


def read_initial(record: Record, grid: Grid | None, context: Context) -> Initial:
    kind = next(key.name for key in schema.STARTS if record[key.name] is not None)
    drying = record["curve"] == "drying"
    if kind == "from":
        return Initial("from", 0, record[kind], _digest(record, context), drying)
    start = Initial(kind, 0, drying=drying)  # type: ignore[arg-type]
    if isinstance(given := record[kind], float):
        return replace(start, value=given)
    check_formula(record, kind, cell_centres(grid) if grid else None)
    if grid:
        check_reach(record, kind, grid.domain.box.min[2], grid.domain.box.max[2])
    return replace(start, text=given) if isinstance(given, str) else replace(start, rows=given)


def _digest(record: Record, context: Context) -> str:
    path = context.files.case_folder / record["from"] / "flow.npz"
    if not is_file(path):
        raise Invalid(
            f'"{shorten(record["from"], 200)}" holds no finished simulation or run; give its folder from the '
            'case\'s, as in "../wetting/results/simulate"',
            record.at("from"),
        )
    return hashlib.sha256(path.read_bytes()).hexdigest()


def check_water_content(content: float, materials: Iterable[Material]) -> None:
    for one in materials:
        if not (residual := one.residual_saturation * one.porosity) < content <= one.porosity:
            raise Invalid(
                f"{content:g} is out of range for the material {one.name}; it must be above {residual:g} and "
                f"at most {one.porosity:g}, or give a head"
            )
