"""A quantity that varies in space: a formula in x, y and z, or a table by z."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

from foamopt.case.kinds import Context, Kind, Number, Table, Text
from foamopt.case.model import Profile
from foamopt.dictionary import formula
from foamopt.dictionary.tokens import Token
from foamopt.dictionary.tree import Entry
from foamopt.reading.problems import Invalid

if TYPE_CHECKING:
    from foamopt.arrays import Floats


@dataclass(frozen=True)
class InSpace(Kind):
    """An entry that holds a profile, or with `or_number` a plain number too."""

    each: Number
    or_number: bool = False

    def read(self, entry: Entry, context: Context) -> Profile | float:
        tokens = (
            [one for one in entry.value if isinstance(one, Token)] if isinstance(entry.value, list) else []
        )
        if any(token.text == "table" or token.kind == "rows" for token in tokens):
            return self._table(Table().read(entry, context))
        if self.or_number and [token.kind for token in tokens] != ["string"]:
            return self.each.read(entry, context)
        return Text().read(entry, context)

    def _table(self, rows: list[tuple[float, float]]) -> Profile:
        rows = rows if rows[0][0] <= rows[-1][0] else rows[::-1]
        if any(above < below for (below, _), (above, _) in pairwise(rows)):
            raise Invalid("the rows are out of order; give them as (z value), sorted by z")
        return tuple((z, self.each.check(value)) for z, value in rows)


def values_at(profile: Profile, x: Floats, y: Floats, z: Floats) -> Floats:
    """Evaluate a profile at points. A table is linear between its rows, and constant beyond its ends."""
    import numpy as np

    if isinstance(profile, str):
        return formula.evaluate(profile, x, y, z)
    return np.asarray(np.interp(z, *np.transpose(profile)))
