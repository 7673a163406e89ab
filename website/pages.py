"""What Sphinx is given: each lesson with its outputs and its links, and a front page made from the README."""

import html
import re
from typing import Any
from urllib.parse import quote

import nbformat

from .recordings import code_cells


def binder_link(repository: str, branch: str, lesson: str) -> str:
    if not re.fullmatch(r"https://[\w.:-]+/[\w./~-]+", repository):
        raise ValueError(f"REPOSITORY must be an address such as https://github.com/OWNER/NAME, not {repository!r}.")
    github = re.fullmatch(r"https://github\.com/([^/]+/[^/]+?)(\.git)?/?", repository)
    source = f"gh/{github[1]}" if github else f"git/{quote(repository, safe='')}"
    return f"https://mybinder.org/v2/{source}/{quote(branch, safe='')}?urlpath=lab/tree/notebooks/{lesson}.ipynb"


def lesson_page(name: str, notebook: Any, outputs: list[Any] | None, binder: str | None) -> bytes:
    """Without recorded ``outputs``, the page has those stored in the notebook, and its figures stand still."""
    cells = code_cells(notebook)
    for cell, shown in zip(cells, outputs or [cell.outputs for cell in cells], strict=True):
        cell.outputs = [_for_the_page(output) for output in shown if not _asks_for_an_answer(output)]
    on_binder = f'<a href="{html.escape(binder)}">run it on Binder</a>, or ' if binder else ""
    bar = (
        '<div class="lesson-bar" id="live-lesson">'
        f"<p>On this page one slider moves at a time. For the live lesson, {on_binder}"
        f'<a href="notebooks/{name}.ipynb" download>download the notebook</a> and '
        '<a href="docs/classroom.html">open it in JupyterLab</a>. There the exercises are marked, too.</p>'
        '<label class="code-switch"><input type="checkbox" role="switch" autocomplete="off"> Show code</label></div>'
    )
    title, _, rest = notebook.cells[0].source.partition("\n")
    notebook.cells[0].source = f"{title}\n\n{bar}\n{rest}"
    return nbformat.writes(notebook).encode()


def _asks_for_an_answer(output: Any) -> bool:
    return output.get("data", {}).get("text/plain", "").startswith("Not answered yet")


def _for_the_page(output: Any) -> Any:
    if "<table" in (table := output.get("data", {}).get("text/html", "")):  # JupyterLab sets the maths in a table
        output.data["text/html"] = re.sub(r"\$([^$<]+)\$", r'<span class="math">\\(\1\\)</span>', table)
    if "image/png" in output.get("data", {}):
        titles = "; ".join(panel["title"] for panel in output.metadata.get("dsgelib", {}).get("panels", []))
        source = f"data:image/png;base64,{output.data['image/png']}"
        output.data = {"text/html": f'<img src="{source}" alt="{html.escape(titles or "A figure")}">'}
    return output


def front_page(readme: str) -> bytes:
    """Take the README's opening and its two tables. Their order and their names are those of the navigation."""
    opening = "\n\n".join(readme.split("\n\n")[:2])
    lessons, docs = (
        "\n".join(re.findall(r"^\|.*", readme.partition(f"## {heading}\n")[2].partition("\n## ")[0], re.M))
        for heading in ("Lessons", "Documentation")
    )
    lessons = lessons.replace("](notebooks/", "](")
    parts = [
        opening,
        "Here you can read every lesson and move its figures with nothing installed. Start with lesson 00.",
    ]
    for heading, table in (("Lessons", lessons), ("Documentation", docs)):
        entries = "\n".join(
            f"{words} <{path}>" for words, path in re.findall(r"^\| \[(.*?)\]\((.*?)\.\w+\)", table, re.M)
        )
        parts += [f"## {heading}", table, f"```{{toctree}}\n:hidden:\n:caption: {heading}\n\n{entries}\n```"]
    return ("\n\n".join(parts) + "\n").encode()
