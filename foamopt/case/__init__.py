"""Dictionaries in, a frozen and validated Case out."""

from foamopt.case.load import load_case
from foamopt.case.model import Case

__all__ = ["Case", "load_case"]
