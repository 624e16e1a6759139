"""Gravity, from flowDict and from constant/g."""

import math

from foamopt.case.kinds import Context, unit_vector
from foamopt.case.model import DOWN, Vector
from foamopt.case.sections import Record
from foamopt.dictionary.expand import expand
from foamopt.dictionary.values import parse
from foamopt.reading.problems import Invalid, Reported, Where, show
from foamopt.reading.text import is_file

G = "constant/g"


def read_g(context: Context) -> Vector | None:
    folder, report = context.files.case_folder, context.report
    if not is_file(folder / G):
        return None
    with report.part(Where(G)):
        tree = expand(folder / G, folder, report, native=True, openfoam=context.openfoam)
        if tree.is_broken:
            raise Reported
        match parse(tree.entries["value"]) if "value" in tree.entries else None:
            case [[int() | float() as x, int() | float() as y, int() | float() as z]]:
                if (size := math.hypot(x, y, z)) and not 9.7 < size < 10.01:
                    report.warn(Where(G), f"only its direction is used, and not its size of {size:g}")
                return x, y, z
        raise Invalid("needs three numbers, as in: value (0 0 -9.81);")
    return DOWN


def gravity_of(record: Record, context: Context) -> tuple[bool, Vector]:
    """Whether it acts, and the way down, which elevations need even if it does not."""
    given, g = record["gravity"], context.g
    from_g = g and unit_vector(g)
    if given is None and g is None:
        raise Invalid("the entry 'gravity' is missing; add it", record.where)
    if given is None or given is False:
        return given is None and bool(from_g), from_g or DOWN
    down = (from_g or DOWN) if given is True else given
    if g and not (from_g and math.dist(from_g, down) < 1e-3):
        message = f"disagrees with {G}, which is {show(g)}; make them agree, or remove one"
        raise Invalid(message, record.at("gravity"))
    return True, down
