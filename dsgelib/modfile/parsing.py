"""From text to a tree, by one of the Lark grammars beside this file."""

from functools import cache
from pathlib import Path

from lark import Lark, Token, Tree, UnexpectedInput

from .source import Refused, quoted

DEEPEST = 60  # operations within one another. Published models stay below 20.
LONGEST = 100_000  # characters in a statement

_STARTS = {
    "dynare": ["declaration", "assignment", "equation", "shock", "estimated", "formula"],
    "macros": ["definition", "loop", "formula"],
}


@cache
def _parser(grammar: str) -> Lark:
    text = Path(__file__).with_name(f"{grammar}.lark").read_text(encoding="utf-8")
    return Lark(text, parser="lalr", start=_STARTS[grammar])


def parse(grammar: str, start: str, text: str, advice: str) -> Tree:
    if len(text) > LONGEST:
        raise Refused(f"a statement may have {LONGEST:,} characters, and this has more. Split it.")
    try:
        tree = _parser(grammar).parse(text, start)
    except UnexpectedInput as error:
        token = getattr(error, "token", None)
        if isinstance(token, Token) and token.type == "$END":
            raise Refused(f"{quoted(text)} ends too soon. {advice}", text.rstrip().count("\n")) from None
        stop = error.pos_in_stream or 0
        message = f"{quoted(text[stop:].splitlines()[0])} is not understood here. {advice}"
        raise Refused(message, text.count("\n", 0, stop)) from None
    level = [tree]
    for _ in range(DEEPEST):
        level = [child for node in level for child in node.children if isinstance(child, Tree)]
    if level:
        raise Refused(f"operations may be nested {DEEPEST} deep, and these go deeper. Break them into simpler parts.")
    return tree
