"""Names the features of a project that would change the flow, and that foamopt does not have."""

from collections.abc import Mapping

from foamopt.hydrus.lines import Row
from foamopt.reading.problems import Report


def unsupported(what: str, cure: str = "turn that off in HYDRUS") -> str:
    return f"foamopt cannot import {what}, which would change the flow; {cure}"


def check_switches(row: Row, refused: Mapping[str, str], report: Report) -> None:
    """Refuse those of these switches that are on, and any that is on beyond the known ones."""
    for name in (name for name in refused if row.named.get(name)):
        report.error(row.at(name), unsupported(refused[name]))
    for position, value in enumerate(row.rest, len(row.named) + 1):
        if value is True:
            report.error(row.at(f"switch {position}"), "is on, and its meaning is not known; turn it off")
