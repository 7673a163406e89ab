"""Worksheets and problem sets, made from a lesson's notebook without running it."""

import ast
import json
import re
import textwrap
from collections.abc import Iterator
from typing import Any

from dsgelib.jupyter.sealing import sealed

KEY_STEP = "key-step"  # the tag of a cell whose last check or derive a worksheet leaves blank

Cell = dict[str, Any]

_SOLUTION = re.compile(r"<details>\s*<summary>Solution</summary>.*?</details>", re.S)
_INSTRUCTIONS = (
    "> **This is a worksheet.** Choose Run All. Where a step says *Your turn*, do it on paper, replace the three dots "
    "with your result, and run that cell. Later cells work whatever you answer. If you are stuck, `step_1.show()` "
    "gives the first step away, and so on."
)


def edition(lesson: bytes, *, worksheet: bool = False, solutions: bool = True) -> bytes:
    if solutions and not worksheet:
        return lesson
    notebook = json.loads(lesson)
    cells = [cell | {"source": "".join(cell["source"])} for cell in notebook["cells"]]
    cells = cells if solutions else list(_without_solutions(cells))
    cells = list(_with_blanks(cells)) if worksheet else cells
    notebook["cells"] = [cell | {"source": cell["source"].splitlines(keepends=True)} for cell in cells]
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def _without_solutions(cells: list[Cell]) -> Iterator[Cell]:
    for cell in cells:
        if cell["cell_type"] != "markdown":
            yield cell
        elif text := _SOLUTION.sub("", cell["source"]).strip():
            yield cell | {"source": text}


def _with_blanks(cells: list[Cell]) -> Iterator[Cell]:
    """No output is kept, since a later one may repeat an answer."""
    number = 0
    for cell in cells:
        if cell["cell_type"] != "code":
            yield cell | {"source": f"{cell['source']}\n\n{_INSTRUCTIONS}"} if cell is cells[0] else cell
            continue
        cell = cell | {"outputs": [], "execution_count": None}
        if KEY_STEP not in cell["metadata"].get("tags", ()):
            yield cell
            continue
        number += 1
        before, step, after = _around_step(cell["source"])
        rows = "".join(f'    "{row}"\n' for row in textwrap.wrap(sealed(step), 88))
        asking = f"# Step {number}, sealed\nfrom dsgelib import Blank\n\nstep_{number} = Blank(\n{rows})"
        # The answer has a cell of its own, so that not even a slip in Python keeps the step from being made.
        parts = [before, asking, f"answer = ...\nstep_{number}.mark(answer)", after]
        for n, source in enumerate(parts):
            metadata = {"jupyter": {"source_hidden": True}} if source is asking else {}
            if source:
                yield cell | {"id": f"{cell['id']}-{n}", "metadata": metadata, "source": source}


def _around_step(source: str) -> tuple[str, str, str]:
    """Split a cell before and after its last statement that is a check or a derive."""
    for statement in reversed(ast.parse(source).body):
        call = statement.value if isinstance(statement, ast.Assign | ast.Expr) else None
        if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("check", "derive"):
            lines, first, last = source.split("\n"), statement.lineno - 1, statement.end_lineno
            before, step, after = ("\n".join(some).strip() for some in (lines[:first], lines[first:last], lines[last:]))
            return before, step, after
    raise ValueError(f"A cell tagged {KEY_STEP} needs a check or a derive, and this has none:\n{source}")
