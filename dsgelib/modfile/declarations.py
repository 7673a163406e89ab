"""Declarations of names, with the words that become their labels."""

import re
import unicodedata
from typing import Any

from dsgelib.algebra.names import ACCENTS, GREEK

from .parsing import parse
from .scanner import Statement
from .source import Refused
from .state import VARIABLE, State

MOST_NAMES = 10_000
LONGEST_LABEL = 100


def declare(state: State, kind: str, statement: Statement) -> None:
    text = statement.text[len(kind) :]
    if text.lstrip().startswith("("):
        raise Refused(f"options of {kind}, such as deflator= or log, are not read. Write the model without its trends.")
    tree: Any = parse("dynare", "declaration", text, "List the names, and end the list with a semicolon.")
    for declared in tree.children:
        token, tex, tags = declared.children
        name, down = str(token), token.line - 1
        if kind == "predetermined_variables":
            state.predetermined.add(state.require(name, VARIABLE))
            continue
        if name.lower() in ("var", "varexo", "parameters", "model", "end"):
            raise Refused(f"{name} cannot be a name. Is a semicolon missing before it?", down)
        if name in state.parameters and name not in state.kinds:
            raise Refused(f"{name} is needed for one of MATLAB's values above. Use another name.", down)
        if state.kinds.setdefault(name, kind) != kind:
            raise Refused(f"{name} is already declared with {state.kinds[name]}. Use another name.", down)
        if len(state.kinds) > MOST_NAMES:
            raise Refused(f"a file may declare {MOST_NAMES:,} names, and this declares more.", down)
        state.places.setdefault(name, statement.lines[down])
        options = {key.lower(): words for key, words in (tag.children for tag in tags.children)} if tags else {}
        words = (options.get("long_name") or "")[1:-1] or plain(tex or "")
        if words := " ".join(words.split()):
            state.meanings[name] = words[:LONGEST_LABEL]


def plain(tex: str) -> str:
    r"""Write a TeX name as text, since no label is ever typeset.

    >>> plain(r"${\hat{\pi}^{w}}$"), plain(r"$\rho_{a}$")
    ('π̂^w', 'ρ_a')
    """
    text = re.sub(r"\\([A-Za-z]+)", lambda word: GREEK.get(word[1], word[0] + " "), tex[: 10 * LONGEST_LABEL])
    text = re.sub(r"\\(?:wide)?(hat|tilde|bar)[\s{]*(.)", lambda found: found[2] + ACCENTS[found[1]], text)
    text = re.sub(r"\\(math\w+|text\w*|rm|left|right|[,;! ])|[${}\\]", "", text)
    return unicodedata.normalize("NFC", text.strip())
