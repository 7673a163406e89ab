"""CPU time and peak memory of each lesson, beside those of a kernel that only imports the libraries."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

IMPORTS = "import ipywidgets, matplotlib.figure, pandas, scipy.linalg, sympy"
REPORT = "import resource as _r; _u = _r.getrusage(_r.RUSAGE_SELF); print(_u.ru_utime + _u.ru_stime, _u.ru_maxrss)"


def cost(sources: list[str]) -> tuple[float, float]:
    """Return seconds of CPU and megabytes, for the whole kernel."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in [*sources, REPORT]])
    NotebookClient(notebook, timeout=600, kernel_name="python3").execute()
    seconds, peak = map(float, notebook.cells[-1].outputs[0].text.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


if __name__ == "__main__":
    idle, memory = cost([IMPORTS])
    print(f"{'imports alone':28} {idle:5.1f} s {memory:5.0f} MB", flush=True)
    for path in map(Path, sys.argv[1:]):
        seconds, memory = cost([cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"])
        print(f"{path.stem:28} {seconds:5.1f} s {memory:5.0f} MB {seconds / idle:5.1f} times the imports", flush=True)
