"""A case as an earlier release understood it, for the results that were begun then."""

from dataclasses import replace

from foamopt.case.mesh_files import POLY_MESH
from foamopt.case.model import DOWN, Case, LoadCase


def as_in_model(case: Case, model: int) -> Case:
    """Return the case with the equations of that model.

    Up to model 2 a drain held whole cells, and had no well index. Model 1 also had `linear` faces by default,
    and no cross flow, ponds, constant/g or mesh at a later time.
    """
    if model >= case.model:
        return case
    if model == 2:
        return replace(case, model=model) if any(flow.drains for flow in case.load_cases) else case
    flow_dict = case.settings.get("flowDict", {})

    def as_then(flow: LoadCase) -> LoadCase:
        places = (flow_dict, flow_dict.get("loadCases", {}).get(flow.name, {}))
        if not any("faceConductivity" in place.get("numerics", {}) for place in places):
            flow = replace(flow, numerics=replace(flow.numerics, face_conductivity="linear"))
        return flow if any(isinstance(p.get("gravity"), list) for p in places) else replace(flow, down=DOWN)

    mesh = case.folder / POLY_MESH
    return replace(
        case,
        model=model,
        load_cases=tuple(map(as_then, case.load_cases)),
        own_poly_mesh=mesh if case.own_poly_mesh and mesh.is_dir() else None,
    )
