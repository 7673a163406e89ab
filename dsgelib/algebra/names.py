"""How a name in code is written on paper: ``kappa_pi`` is κ with subscript π."""

import html
import re
from typing import NamedTuple

_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi "
    "omega varphi varepsilon ell Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
GREEK = dict(zip(_LETTERS.split(), "αβγδϵζηθικλμνξπρστυϕχψωφεℓΓΔΘΛΞΠΣΦΨΩ", strict=True))
ACCENTS = {"hat": "\u0302", "tilde": "\u0303", "bar": "\u0304"}
_RAISED = {"star": "*", "plus": "+"}
_SHORT = {"lam": "lambda", "eps": "varepsilon"}
# Names that the literature writes with a superscript. Any name can ask for one with two underscores.
_SUPERSCRIPTED = {"rk": "r__k", "yf": "y__f", "R_n": "R__n"}
_DERIVATIVES = re.compile("sigma|eps|[dmx]")  # run together in a subscript, as in g_msigma


class _Parts(NamedTuple):
    logged: bool
    stem: str
    accents: list[str]
    above: list[str]
    below: list[str]


def _parts(name: str) -> _Parts:
    logged = name.startswith("log_") and len(name) > 4
    name = name[4:] if logged else name
    for plain, raised in _SUPERSCRIPTED.items():
        name = re.sub(rf"^{plain}(?=_|$)", raised, name)
    name = re.sub(r"^([A-Za-z]+)(\d+)", r"\1_\2", name)
    (_, stem), *rest = re.findall(r"(_*)([^_]+)", name) or [("", name)]
    parts = _Parts(logged, stem, [], [], [])
    for underscores, word in rest:
        if word in ACCENTS:
            parts.accents.append(word)
        elif word in _RAISED:
            parts.above.append(_RAISED[word])
        else:
            (parts.above if len(underscores) > 1 else parts.below).append(word)
    return parts


def latex_text(text: str) -> str:
    """Set words inside a formula, leaving out the characters that TeX would act on."""
    text = re.sub(r"[\\{}$%#&^_~\s]+", " ", text.replace("%", " per cent"))
    return r"\text{" + text.replace("<", r"}\lt\text{").replace(">", r"}\gt\text{") + "}"


def _latex_word(word: str) -> str:
    word = _SHORT.get(word, word)
    if word in GREEK:
        return "\\" + word
    if word in _RAISED.values() or re.fullmatch(r"[a-z][+-]\d+", word):
        return word
    if len(letters := _DERIVATIVES.findall(word)) > 1 and "".join(letters) == word:
        return " ".join(map(_latex_word, letters))
    if not word.isalnum():
        return latex_text(word)
    return rf"\mathit{{{word}}}" if len(word) > 1 and not word.isdigit() else word


def latex_name(name: str, *subscripts: str, accent: str = "") -> str:
    """Return the LaTeX for a name, with further subscripts (already LaTeX) after its own."""
    parts = _parts(name)
    text = _latex_word(parts.stem)
    if accent == "bar" and parts.accents:  # one accent on another is hard to read
        accent, subscripts = "", (*subscripts, "ss")
    for mark in [*parts.accents, *filter(None, [accent])]:
        wide = {"bar": "overline"}.get(mark, "wide" + mark)
        text = rf"\{wide if 'mathit' in text else mark}{{{text}}}"
    if parts.above:
        text += "^{" + ",".join(map(_latex_word, parts.above)) + "}"
    if below := [*map(_latex_word, parts.below), *subscripts]:
        text += "_{" + ",".join(below) + "}"
    return r"\log " + text if parts.logged else text


def html_name(name: str) -> str:
    """Return a name as HTML with Greek letters, for places where maths is not typeset."""

    def word(text: str) -> str:
        return html.escape(GREEK.get(_SHORT.get(text, text), text))

    parts = _parts(name)
    text = f"<i>{word(parts.stem)}{''.join(ACCENTS[mark] for mark in parts.accents)}</i>"
    for tag, words in (("sup", parts.above), ("sub", parts.below)):
        if words:
            text += f"<{tag}>{','.join(map(word, words))}</{tag}>"
    return "log " + text if parts.logged else text
