"""Keeps two evaluators from solving in one folder, in one process or in several."""

import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from foamopt.errors import InputError
from foamopt.foam.rendered import claim, mark_of
from foamopt.storage.files import storage_errors
from foamopt.storage.locks import lock, unlock


class Tenancy:
    """The latest to claim a folder has it, so that a notebook's cell can be run again.

    The folder's mark names that one, and is locked while anybody works there.
    """

    def __init__(self, root: Path) -> None:
        self._root, self._name = root, secrets.token_hex(8).encode()
        with storage_errors(root):
            self._mark = mark_of(root)
            with self._mark.open("r+b", buffering=0) as mark:
                try:
                    self._has_locks = lock(mark, wait=False)
                except BlockingIOError:
                    raise InputError(
                        f"{root.parent} is in use by another Evaluator. Give each a folder of its own."
                    ) from None
                try:
                    mark.write(self._name)
                    claim(root)
                finally:
                    unlock(mark)

    @contextmanager
    def working(self) -> Iterator[None]:
        """Hold the folder for the block. Raises InputError if it is no longer ours."""
        with ExitStack() as stack:
            tenant = None
            with suppress(FileNotFoundError):
                mark = stack.enter_context(self._mark.open("r+b", buffering=0))
                if self._has_locks:
                    lock(mark, wait=True)
                    stack.callback(unlock, mark)
                tenant = mark.read()
            if tenant != self._name:
                cause = "it was removed" if tenant is None else "a later Evaluator or a command has taken it"
                raise InputError(
                    f"this Evaluator has lost its folder {self._root.parent}, as {cause}. "
                    "Make a new one, and give each a folder of its own."
                )
            yield
