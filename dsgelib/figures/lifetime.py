"""When a figure has left the page. ipywidgets holds every widget until it is closed, and with it the whole figure."""

import gc
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from ..algebra.display import notebook_shell

_shown: defaultdict[str, set[Callable[[], None]]] = defaultdict(set)


def release_when_gone(release: Callable[[], None]) -> None:
    """Call ``release`` once every cell that shows its figure has been run again or deleted."""
    if shell := notebook_shell():
        shell.events.register("pre_run_cell", _release_old_figures)  # a second time changes nothing
        _shown[_running_cell(shell.parent_header)].add(release)


def _running_cell(request: dict[str, Any]) -> str:
    """JupyterLab names the cell. With other clients, the same code counts as the same cell."""
    return request.get("metadata", {}).get("cellId") or request.get("content", {}).get("code", "")


def _release_old_figures(_: Any) -> None:
    request = notebook_shell().parent_header
    cells = [_running_cell(request), *request.get("metadata", {}).get("deletedCells", [])]
    if gone := set().union(*(_shown.pop(cell, ()) for cell in cells)).difference(*_shown.values()):
        for release in gone:
            release()
        gc.collect()  # matplotlib's buffers hang on cycles, which Python would leave for many reruns
