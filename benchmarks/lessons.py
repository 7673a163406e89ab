"""Time and memory of each lesson, and the wait for a first figure, beside those of a kernel that only imports."""

import sys
import time
from pathlib import Path

import nbformat
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient
from timing import in_turn

IMPORTS = "import ipywidgets, matplotlib.figure, pandas, scipy.linalg, sympy"
REPORT = "import resource as _r; _u = _r.getrusage(_r.RUSAGE_SELF); print(_u.ru_utime + _u.ru_stime, _u.ru_maxrss)"


def cost(sources: list[str]) -> tuple[float, float]:
    """Return seconds of CPU and megabytes, for the whole kernel."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in [*sources, REPORT]])
    NotebookClient(notebook, timeout=600, kernel_name="python3").execute()
    seconds, peak = map(float, notebook.cells[-1].outputs[0].text.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


def code_of(path: Path) -> list[str]:
    return [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def from_cold(code: str) -> float:
    """Return the seconds from asking for a kernel until it has run some code."""
    start = time.perf_counter()
    manager, client = start_new_kernel()
    reply = client.execute_interactive(code, output_hook=lambda _: None)
    took = time.perf_counter() - start
    client.stop_channels()
    manager.shutdown_kernel(now=True)
    assert reply["content"]["status"] == "ok"
    return took


if __name__ == "__main__":
    first_cell = code_of(Path(__file__).parents[1] / "notebooks" / "00_start_here.ipynb")[0]
    ours, bare = in_turn(lambda: from_cold(first_cell), lambda: from_cold(IMPORTS))
    print(f"a new kernel to the first figure: {ours:.1f} s; to the imports alone {bare:.1f} s", flush=True)
    idle, memory = cost([IMPORTS])
    print(f"{'imports alone':28} {idle:5.1f} s {memory:5.0f} MB", flush=True)
    for path in map(Path, sys.argv[1:]):
        seconds, memory = cost(code_of(path))
        print(f"{path.stem:28} {seconds:5.1f} s {memory:5.0f} MB {seconds / idle:5.1f} times the imports", flush=True)
