"""The frozen model of a case, its schema and its checks."""

from foamopt.case.load import read_case
from foamopt.case.model import Case

__all__ = ["Case", "read_case"]
