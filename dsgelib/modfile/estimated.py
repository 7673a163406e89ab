"""Values for the parameters that a file leaves to its estimation: where Dynare would start the search."""

from typing import Any

from dsgelib.errors.arguments import listing
from dsgelib.errors.doubts import warn

from .parsing import parse
from .scanner import Statement
from .source import at
from .state import PARAMETER, SHOCK, State


def fill_in(state: State, entries: list[Statement], shocks_too: bool) -> None:
    """``entries`` are those of estimated_params and estimated_params_init. Values that the file has set stay."""
    filled: dict[str, Statement] = {}
    for entry in reversed(entries):
        word, name, *_ = [*entry.text.replace(",", " ").split(), "", ""]
        is_size = shocks_too and word.lower() == "stderr" and state.kinds.get(name) == SHOCK and name not in state.sizes
        if not (is_size or (state.kinds.get(word) == PARAMETER and word not in state.parameters)):
            continue
        with at(*entry.lines):
            fields: Any = parse("dynare", "estimated", entry.text, "Check the entry.").children[2:]
            shapes = (n for n, field in enumerate(fields) if field and str(field.children[0]).lower().endswith("_pdf"))
            shape = next(shapes, len(fields))
            if start := next(
                filter(None, fields[: min(shape, 1)] + fields[shape + 1 : shape + 2]), None
            ):  # or the mean
                if is_size:
                    state.sizes[name] = state.value(start, entry.lines)
                else:
                    state.assign(word, state.value(start, entry.lines), entry.lines[0])
                filled[f"the size of {name}" if is_size else word] = entry
    if filled:
        names = listing(reversed(filled), 8)
        message = f"the file leaves {names} to its estimation. Each is set to its starting value, not to an estimate."
        warn(filled.popitem()[1].lines[0].says(message))
