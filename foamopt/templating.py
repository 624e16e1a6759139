"""Rendering of the jinja2 templates, each kind of file with its own escaping."""

import functools
import shlex
from collections.abc import Iterable

import jinja2

from foamopt.resources import TEMPLATES


def _number(value: float) -> str:
    # Fifteen digits drop the noise of a unit conversion and nothing else.
    return f"{value:.15g}"


def _numbers(values: Iterable[float]) -> str:
    return f"({' '.join(map(_number, values))})"


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        undefined=jinja2.StrictUndefined,
        autoescape=jinja2.select_autoescape(["html"]),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(number=_number, numbers=_numbers, shell=lambda text: shlex.quote(str(text)))
    return environment


def render(template: str, /, **context: object) -> str:
    """Render templates/<template>. HTML is escaped; a shell script quotes with the `shell` filter."""
    return _environment().get_template(template).render(context)
