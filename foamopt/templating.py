"""Rendering of the jinja2 templates, each kind of file with its own escaping."""

import functools
import hashlib
import shlex
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import jinja2
from jinja2.bccache import Bucket

from foamopt.resources import TEMPLATES, cache_folder


class _CompiledTemplates(jinja2.FileSystemBytecodeCache):
    """Compiling takes a tenth of a small `simulate`. A cache that is damaged or read-only only costs that."""

    def __init__(self) -> None:
        # jinja2 notices a changed template, but not changed settings, such as the escaping.
        makers = Path(__file__).read_bytes() + f"{jinja2.__version__} {sys.version}".encode()
        super().__init__(str(cache_folder() / f"templates-{hashlib.sha256(makers).hexdigest()[:8]}"))

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):  # unpickling a damaged file can raise anything
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            Path(self.directory).mkdir(parents=True, exist_ok=True)
            super().dump_bytecode(bucket)


def _number(value: float) -> str:
    # Fifteen digits drop the noise of a unit conversion and nothing else.
    return f"{value:.15g}"


def _numbers(values: Iterable[float]) -> str:
    return f"({' '.join(map(_number, values))})"


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        bytecode_cache=_CompiledTemplates(),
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
