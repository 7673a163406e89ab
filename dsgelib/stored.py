"""Keep stored notebooks readable without a kernel: ``python -m dsgelib.stored NOTEBOOK...`` refreshes outputs."""

import sys
from pathlib import Path
from typing import Any

WIDGET = "application/vnd.jupyter.widget-view+json"


def make_static(notebook: Any) -> None:
    """Leave each live figure as its picture. A stored widget names a model that dies with the kernel."""
    for cell in notebook["cells"]:
        if "outputs" in cell:  # a line of progress ends as an empty output, about which nbconvert warns
            cell["outputs"] = [output for output in cell["outputs"] if output.get("data") != {}]
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                output["data"].pop(WIDGET, None)


def before_save(model: dict[str, Any], **_: Any) -> None:
    """JupyterLab's ``pre_save_hook``: the open notebook stays live, and the file gets pictures."""
    if model["type"] == "notebook":
        make_static(model["content"])


def refresh(path: Path) -> bool:
    """Run a notebook and store its outputs. Return whether the file changed; if a cell fails, it does not."""
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(path, as_version=4)
    options = {"record_timing": False, "store_widget_state": False, "coalesce_streams": True}
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": path.parent}}, **options).execute()
    make_static(notebook)
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    content = (nbformat.writes(notebook) + "\n").encode()
    if changed := content != path.read_bytes():
        path.write_bytes(content)
    return changed


if __name__ == "__main__":
    for name in sys.argv[1:]:
        print(name, end=" ", flush=True)
        print("refreshed" if refresh(Path(name)) else "unchanged")
