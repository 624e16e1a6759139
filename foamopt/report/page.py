"""report.html: the template, with its data, its scripts and plotly inside it."""

import base64
import importlib.util
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from foamopt.errors import PrerequisiteError
from foamopt.report import style
from foamopt.report.charts import Charts
from foamopt.report.design_film import design_film_of
from foamopt.report.film import film_of
from foamopt.report.lines import Chart
from foamopt.report.scene import Scene
from foamopt.report.scene_data import scene_data
from foamopt.results.claim import claim_of
from foamopt.results.contents import Contents
from foamopt.results.converged import show, standing
from foamopt.results.requirements import in_words
from foamopt.results.tornado import cliffs, show_change, show_gain
from foamopt.results.verification_file import gain, load_verification, relative_gain
from foamopt.templating import render


def render_page(contents: Contents, scene: Scene | None, charts: Charts, picture: bytes | None) -> str:
    """`picture` stands in for the 3D view in a browser that cannot draw it."""
    record, summary = contents.record, contents.summary
    verification = load_verification(contents)
    converged = (verification and verification.converged) or (
        summary.get("converged") if contents.is_run else None
    )
    data = {
        "charts": {group: list(map(_chart_data, members)) for group, members in vars(charts).items()},
        "scene": scene and scene_data(contents, scene),
        "film": scene and film_of(contents, scene),
        "designs": scene and design_film_of(contents, scene),
        "colours": {"ink": style.INK, "muted": style.MUTED, "rule": style.RULE, "band": style.BAND},
    }
    return render(
        "report/page.html",
        record=record,
        summary=summary,
        is_run=contents.is_run,
        headline=_headline(contents),
        verification=verification,
        converged=converged,
        estimate=lambda *terms: show(*terms).replace("+/-", "±"),
        standing=standing,
        in_words=in_words,
        cliffs=cliffs,
        show_change=show_change,
        show_gain=show_gain,
        scene=scene,
        charts=charts,
        fractions=_fractions(contents),
        settings=_settings(contents),
        picture=picture and base64.b64encode(picture).decode(),
        data=data,
        plotly=_plotly() if scene else "",
        style=style,
        figure=style.figure,
    )


def _headline(contents: Contents) -> dict[str, Any] | None:
    """The gain of a run: the discrete design's, or else that of the best so far."""
    summary = contents.summary
    objective, sense = summary.get("objective", {}), contents.record.sense
    if not objective:
        return None
    reference, result = objective["reference"], objective.get("discrete", objective["optimised"])
    claim = claim_of(summary)
    # Earlier releases stored the first start's mixed design beside another start's discrete one.
    is_its_own = "feasible" in summary or summary.get("origin", "start 1") == "start 1"
    return {
        "reference": reference,
        "result": result,
        "gain": gain(reference, result, sense),
        "relative": relative_gain(reference, result, sense) if claim == "share" else None,
        "claim": claim,
        "figures": {key: value for key, value in objective.items() if key != "optimised" or is_its_own},
        "largest": max(map(abs, objective.values())) or 1,
    }


def _fractions(contents: Contents) -> list[float]:
    materials = contents.record.materials
    if stated := contents.summary.get("volumeFractions"):
        return [stated[name] for name in materials]
    if contents.design is None or not (contents.flow or contents.reference):
        return []
    if mesh := contents.mesh:
        volumes = mesh.centres_and_volumes[1]
        return list(volumes @ mesh.densities(contents.design.discrete) / volumes.sum())
    density = contents.flow.density if contents.flow else contents.design.discrete
    return list(density[contents.inside].mean(axis=0))


def _settings(contents: Contents) -> dict[str, dict[str, str]]:
    """The entries of each dictionary, by their paths."""
    dictionaries: dict[str, dict[str, str]] = {}
    for path, value in contents.record.identity["entries"].items():
        dictionary, _, entry = path.partition(".")
        if dictionary != "tables":
            dictionaries.setdefault(dictionary, {})[entry] = value
    return dictionaries


def _chart_data(chart: Chart) -> dict[str, Any]:
    data = asdict(chart)
    for line in data["lines"]:
        line["x"], line["y"] = (
            [None if math.isnan(value) else float(f"{value:.9g}") for value in line[axis].tolist()]
            for axis in "xy"
        )
    return data


def _plotly() -> str:
    """The script that plotly's package carries. Importing the package for it would only cost time."""
    if (package := importlib.util.find_spec("plotly")) is None or package.origin is None:
        raise PrerequisiteError("the report needs plotly; install it with: pip install plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
