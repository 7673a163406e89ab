"""Run a lesson with its figures filmed, and keep the result until its code or the library changes."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient

from dsgelib.jupyter.saving import make_static

ROOT = Path(__file__).parents[1]


@cache
def _library() -> bytes:
    files = sorted(path for path in ROOT.glob("dsgelib/**/*.*") if path.suffix not in (".pyc", ".md"))
    files += [ROOT / "website" / "film.py", ROOT / "constraints.txt"]
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()


def code_cells(notebook: Any) -> list[Any]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


class Recording:
    """The outputs of one lesson's code cells, and its pictures. A change to its prose leaves them valid."""

    def __init__(self, name: str, notebook: Any, cache: Path) -> None:
        self.name, self._code = name, [cell.source for cell in code_cells(notebook)]
        self.pictures, self._file = cache / name, cache / f"{name}.json"
        self._key = hashlib.sha256(_library() + json.dumps(self._code).encode()).hexdigest()

    def outputs(self) -> list[Any] | None:
        """Return a list for each code cell, or None if the lesson must be run."""
        kept = json.loads(self._file.read_text(encoding="utf-8")) if self._file.exists() else {}
        return nbformat.from_dict(kept["outputs"]) if kept.get("key") == self._key else None

    def make(self, say: Callable[[str], None]) -> None:
        self._file.unlink(missing_ok=True)
        shutil.rmtree(self.pictures, ignore_errors=True)
        self.pictures.mkdir(parents=True)
        setup = (
            f"__import__('sys').path.append({str(ROOT)!r})\n"
            f"__import__('website.film').film.install({str(self.pictures.resolve())!r}, 'figures/{self.name}')"
        )
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, [setup, *self._code])))

        def report(cell: Any, cell_index: int, **_: Any) -> None:
            if any("data-film" in output.get("data", {}).get("text/html", "") for output in cell.outputs):
                count = len(list(self.pictures.iterdir()))
                say(f"{self.name}: cell {cell_index} of {len(self._code)}, {count} pictures")

        options = {"kernel_name": "python3", "store_widget_state": False, "coalesce_streams": True}
        options |= {"timeout": 3600, "on_cell_executed": report, "extra_arguments": ["--log-level=ERROR"]}
        with tempfile.TemporaryDirectory() as folder:
            NotebookClient(notebook, resources={"metadata": {"path": folder}}, **options).execute()
        make_static(notebook)
        unfinished = self._file.with_suffix(".part")
        kept = {"key": self._key, "outputs": [cell.outputs for cell in notebook.cells[1:]]}
        unfinished.write_text(json.dumps(kept), encoding="utf-8")
        unfinished.replace(self._file)
