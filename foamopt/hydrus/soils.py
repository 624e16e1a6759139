"""Reads the materials of SELECTOR.IN, after MatIn, with their curves as in FQ and FK."""

import math
from dataclasses import dataclass

from foamopt.case.model import Units
from foamopt.hydrus.lines import Lines, Row, of_kind
from foamopt.hydrus.refusals import unsupported
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Report, Reported

_VAN_GENUCHTEN, _MODIFIED, _BROOKS_COREY, _AIR_ENTRY = range(4)
_OTHER_MODELS = {
    4: "Kosugi's log-normal model",
    5: "Durner's dual-porosity model",
    6: "dual porosity, with transfer by water content",
    7: "dual porosity, with transfer by head",
    8: "dual permeability",
    9: "the look-up tables of MATER.IN",
    10: "the look-up tables of MATER.IN",
}
_FIXED_AIR_ENTRY = -0.02  # m


@dataclass(frozen=True)
class Soil:
    """A material with Mualem's conductivity, in the case's units."""

    residual: float
    saturated: float
    alpha: float
    n: float
    conductivity: float
    connectivity: float  # Mualem's l
    is_brooks_corey: bool  # else van Genuchten's
    air_entry: float  # the head above which it is saturated

    def held(self, content: float) -> float:
        """Return the nearest water content that has a head. InitW moves it likewise."""
        return min(max(content, self.residual + 1e-8 * (self.saturated - self.residual)), self.saturated)

    def head(self, content: float) -> float:
        """Return the head at which the material holds this water content."""
        saturation = (self.held(content) - self.residual) / (self.saturated - self.residual)
        if self.is_brooks_corey:
            return float(self.air_entry * saturation ** (-1 / self.n))
        at_entry = (1 + (-self.alpha * self.air_entry) ** self.n) ** (1 / self.n - 1)
        return _van_genuchten_head(saturation * at_entry, self.alpha, self.n)


def _van_genuchten_head(saturation: float, alpha: float, n: float) -> float:
    """Invert the plain curve. With n near 1 a dry soil's head is beyond any number, and is cut short."""
    return float(-(math.expm1(min(math.log(saturation) * n / (1 - n), 600)) ** (1 / n)) / alpha)


def read_soils(lines: Lines, count: int, units: Units, time_scale: float, report: Report) -> list[Soil]:
    choice = lines.row(of_kind(int, "Model Hysteresis"), is_whole=True)
    model, faults = choice["Model"], report.faults
    if not _VAN_GENUCHTEN <= model <= _AIR_ENTRY:
        what = _OTHER_MODELS.get(model, f"the hydraulic model {model}")
        report.error(choice.at("Model"), unsupported(what, "choose van Genuchten's, or Brooks and Corey's"))
    if choice["Hysteresis"]:
        cure = "turn it off, and give the imported materials foamopt's own, whose scanning curves differ"
        report.error(choice.at("Hysteresis"), unsupported("HYDRUS's hysteresis", cure))
    if report.faults > faults:
        raise Reported
    if not 1 <= count <= limits.NAMED_ENTRIES:
        raise Invalid(f"NMat is {count}; give the number of materials", choice.where)
    kinds = of_kind(float, "thr ths Alfa n Ks l" + " thm tha thk Kk" * (model == _MODIFIED))
    soils = [_soil(lines.row(kinds), model, units, time_scale) for _ in range(count)]
    if lines.upcoming():
        lines.text()
        raise Invalid(f"follows the last of the {count} materials; correct NMat", lines.where())
    return soils


def _soil(row: Row, model: int, units: Units, time_scale: float) -> Soil:
    residual, saturated, alpha, n = (row[name] for name in ("thr", "ths", "Alfa", "n"))
    if not 0 <= residual < saturated <= 1:
        raise Invalid("is out of range; it must be above thr, and both from 0 to 1", row.at("ths"))
    for name, least in (("Alfa", 0), ("n", int(model != _BROOKS_COREY)), ("Ks", 0)):
        if row[name] <= least:
            raise Invalid(f"{row[name]:g} is out of range; it must be above {least}", row.at(name))
    entry = {_BROOKS_COREY: -1 / alpha, _AIR_ENTRY: _FIXED_AIR_ENTRY / units.metres}.get(model, 0.0)
    if model == _MODIFIED:
        # With thm alone the modified model is the one with an air entry.
        if row["tha"] < residual or row["thk"] < saturated or row["Kk"] < row["Ks"]:
            what = "the modified van Genuchten model with its own tha, thk or Kk"
            raise Invalid(unsupported(what, "set those to thr, ths and Ks"), row.where)
        at_entry = (saturated - residual) / (max(row["thm"], saturated) - residual)
        entry = _van_genuchten_head(at_entry, alpha, n)
    return Soil(
        residual, saturated, alpha, n, row["Ks"] / time_scale, row["l"], model == _BROOKS_COREY, entry
    )
