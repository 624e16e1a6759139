"""What a column may hold: the names that it goes by, the words that rule it out, and what nature allows."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from foamopt.tables.units import DAY, Powers


@dataclass(frozen=True)
class Quantity:
    """Patterns are searched for in a header's words, which are in small letters."""

    name: str
    powers: Powers
    names: str = "(?!)"
    refused: tuple[tuple[str, str], ...] = ()  # words that make it something else, each with the cure
    is_local: bool = False  # measured at a point, so that "10 cm" in its header is a place
    least: float = -math.inf  # in metres and seconds
    most: float = math.inf
    beyond: str = ""  # what is said of a value outside those
    record: tuple[float, float] | None = None  # at most a sqrt(days) + b days, in mm

    def most_in(self, seconds: float) -> float:
        """Return the largest depth, in metres, that so long a time can bring."""
        if self.record is None:
            return math.inf
        return (self.record[0] * math.sqrt(seconds / DAY) + self.record[1] * seconds / DAY) / 1000


BY_WEIGHT = r"\b(grav\w*|gwc|weight|wt|mass\w*|gew\w*|w/w|dry basis)\b|^w$|^(theta|θ) ?[gmw]$"
_WEIGHED = (
    BY_WEIGHT,
    "is gravimetric, or by weight; give contents by volume, which are those times the dry density in g/cm3",
)
_RELATIVE = (
    r"\b(rel|relativ\w*|normali[sz]ed|kr|krel|krw)\b|\bk r\b|/ ?k ?(s|0|sat)\b",
    "is relative; give absolute values, or in a material's table set quantity to what it holds",
)
_SATURATION = (
    r"\b(saturation|sättigung\w*|effective|wfps)\b|^s[erw]?$",
    "is a saturation; multiply it by the porosity, or in a material's table set quantity saturation",
)
_PER_ROW = (
    r"\b(increment\w*|rate|delta|interval)\b|δ",
    "is not the total since the start; give that, and name the column so",
)

TIME = Quantity("time", (0, 1), r"^(t|time|zeit|elapsed|days?|hours?)\b")
HEAD = Quantity(
    "head",
    (1, 0),
    r"^(h|psi|ψ|pf|((matri[cx]|water|soil|capillary|applied) )*(head|pressure|suction|tension|potential)"
    r"|saugspannung|wasserspannung|matrixpotential)\b",
    is_local=True,
    least=-1e6,
    most=1e6,
    beyond="is beyond pF 8, which is ten times the suction of oven-dry soil; correct the unit",
)
# A material's table is held against that material's own range.
SHARE = Quantity("fraction", (0, 0), refused=(_WEIGHED,), is_local=True)
CONTENT = Quantity(
    "water content",
    (0, 0),
    r"^((vol|grav|mass)\w* )?(theta|θ|[vsg]?wc|(soil )?(water|moisture)|wassergehalt)(?!.*(potential|head))"
    r"(v|content)?(?![a-z])",
    (_WEIGHED, _RELATIVE, _SATURATION),
    is_local=True,
    least=-0.02,  # a sensor's noise
    most=1,
    beyond="is not between 0 and 1; for per cent, put (%) in the header",
)
CONDUCTIVITY = Quantity(
    "conductivity",
    (1, -1),
    r"^(k|kh|ku|kr|krel|((unsaturated|hydraulic|relative) )*conductivity)\b",
    (_RELATIVE,),
    is_local=True,
    least=0,
    most=10,
    beyond="is not between 0 and 10 m/s; correct the unit, or name a logarithm in the header, as log10 K",
)
VOLUME = Quantity("volume", (3, 0), refused=(_PER_ROW,))
FLUX = Quantity("flux", (1, -1))
RAIN = Quantity(
    "rain",
    (1, -1),
    r"\b(rain|precip(?!itable)|pr[ce]c?p?\b|prectot|ppt\b|rr\b|niederschlag|neerslag|pluie|lluvia|regen\b)"
    r"|^((cum\w*|total|daily) )?p$",
    record=(2000, 0),  # a little above the wettest minute, hour, day and year on record
)
EVAPORATION = Quantity(
    "evaporation",
    (1, -1),
    r"evap|verdunstung|verdamping|makkink|penman"
    r"|\b(p?et ?(0|o|p|r|c|a|os|rs|sz|pot|ref|act)?|aet|pe|e ?(0|o|p|pot|pan))\b",
    record=(20, 20),  # twice what a desert's pan loses
)
TRANSPIRATION = replace(EVAPORATION, name="transpiration")
