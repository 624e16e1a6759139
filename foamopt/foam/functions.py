"""A case's objective and constraints, as the solver takes them."""

from collections import Counter
from dataclasses import dataclass

from foamopt.case.model import Case, Function, LoadCase, Phase


@dataclass(frozen=True)
class SolverFunction:
    given: Function
    phase: str  # the last one that can change it; neither sweep needs those after it
    weights: dict[str, int]  # by the solver's name for each account
    size: float  # of the case's unit for it, in SI

    @property
    def name(self) -> str:
        return self.given.name


def mirror_images(case: Case, flow: LoadCase, patch: str) -> Counter[str]:
    """The patches of the solved part that make up a patch of the whole domain, and how often."""
    images = [patch]
    for axis in case.domain.symmetry:
        images += [flow.patch_images.get(axis, {}).get(name, name) for name in images]
    return Counter(images)


def solver_functions(case: Case, flow: LoadCase) -> list[SolverFunction]:
    if case.optimisation is None:
        return []
    return [_translate(case, flow, one) for one in case.optimisation.functions if one.type != "cost"]


def account_weights(case: Case, flow: LoadCase, account: str) -> dict[str, int]:
    """The accounts of the solved part that make up one of the whole domain, and how often."""
    kind, _, name = account.partition(".")
    if kind in ("inflow", "runOff", "ponded"):
        return {f"{kind}.{image}": count for image, count in mirror_images(case, flow, name).items()}
    return {account: 2 ** len(case.domain.symmetry)}


def timed_until(flow: LoadCase, dosed: Phase) -> Phase:
    """A dose's pond may outlast its phase, and is timed until one of its patches gets another condition."""
    patches = {boundary.patch for boundary in dosed.boundaries if boundary.type == "dose"}
    last = dosed
    for phase in flow.phases[flow.phases.index(dosed) + 1 :]:
        for boundary in (one for one in phase.boundaries if one.patch in patches):
            if boundary.type != "flux" or (boundary.value and max(boundary.value.values) > 0):
                return last
        if phase.is_steady:
            break
        last = phase
    return last


def _translate(case: Case, flow: LoadCase, function: Function) -> SolverFunction:
    patches = {boundary.patch for phase in flow.phases for boundary in phase.boundaries}
    names = {"drained": {drain.name for drain in flow.drains}, "runOff": patches, "ponded": patches}
    kind, sign = ("inflow", -1) if function.type == "outflow" else (function.type, 1)
    chosen = [one] if (one := function.patch or function.drain) else sorted(names.get(kind, [""]))
    weights: Counter[str] = Counter()
    for name in chosen:
        weights.update(account_weights(case, flow, ".".join(filter(None, [kind, name]))))
    return SolverFunction(
        function,
        _deciding_phase(function, flow).name,
        {account: sign * count for account, count in weights.items()},
        case.units.in_si(function.powers(flow)),
    )


def _deciding_phase(function: Function, flow: LoadCase) -> Phase:
    own = function.phase_in(flow)
    if function.type == "acquisitionTime":
        return timed_until(flow, own)
    phases = flow.phases[: flow.phases.index(own) + 1]
    acts_when_closed = flow.drains or any(
        phase.roots or phase.is_steady or any(one.ponds for one in phase.boundaries) for phase in phases
    )
    if function.box or not function.gel or acts_when_closed:
        return own
    opened = [one for one in phases if any(function.patch in (None, b.patch) for b in one.boundaries)]
    return opened[-1] if opened else phases[0]
