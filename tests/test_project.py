"""The set-up and the docs."""

import ast
import graphlib
import re
import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
import yaml

import dsgelib
from dsgelib import Model, RiskAdjustedModel
from dsgelib.figures.live import LiveFigure
from dsgelib.pricing.model import MenuCost, MenuCostSolution
from dsgelib.risk_adjusted import RiskAdjustedSolution
from dsgelib.solutions.higher_order import HigherOrder

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_one_set_of_versions_serves_make_and_conda():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    pins = dict(re.findall(r"^([\w-]+)==([^\s;]+)", (ROOT / "constraints.txt").read_text(), re.M))
    for requirement in project["dependencies"] + project["optional-dependencies"]["dev"]:
        name = re.fullmatch(r"([\w-]+)>=[\d.]+", requirement)[1]
        assert version(name) == pins[name], f"stored outputs were made with {name} {pins[name]}"
    for name in ("Makefile", "environment.yml"):
        assert "-c constraints.txt" in (ROOT / name).read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page):
    text, namespace = page.read_text(encoding="utf-8"), {}
    for code in re.findall("```python\n(.*?)```", text, re.S):
        exec(code, namespace)
    for link in re.findall(r"\]\(([\w./]+\.(?:md|ipynb|png))", text):
        assert (page.parent / link).exists(), link


def test_the_reference_lists_every_public_name():
    listed = set(re.findall(r"\w+", " ".join(re.findall("`(.*?)`", (ROOT / "docs/reference.md").read_text("utf-8")))))
    names = {*dsgelib.__all__, *dsgelib.models.__all__, *dsgelib.solvers.__all__}
    for kind in (Model, RiskAdjustedModel, MenuCost, RiskAdjustedSolution, MenuCostSolution, HigherOrder, LiveFigure):
        names |= {name for name in dir(kind) if not name.startswith("_")}
    assert not names - listed


# Each part of the library may import only from the lines above its own.
LAYERS = [
    {"algebra", "solvers", "data"},
    {"course", "stored", "threads"},
    {"inputs", "progress"},
    {"labels", "equations"},
    {"calibrated", "dynare", "solutions", "innovations"},
    {"equation_model"},
    {"model", "risk_adjusted", "pricing"},
    {"models", "figures"},
    {"_public"},
    {"__init__", "__main__"},
]
ONLY_IN = {"matplotlib": "figures", "ipywidgets": "figures", "PIL": "figures"}
NEVER_IN = {"solvers": {"sympy", "pandas"}, "algebra": {"scipy", "pandas"}}


def imports(path):
    """Yield what a file imports, as paths of names from the top."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            base = list(package[: len(package) + 1 - node.level]) if getattr(node, "level", 0) else []
            base += node.module.split(".") if getattr(node, "module", None) else []
            yield from ([*base, *name.name.split(".")] for name in node.names)


def test_imports_point_one_way():
    layer = {part: n for n, parts in enumerate(LAYERS) for part in parts}
    files = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in ROOT.glob("dsgelib/**/*.py")}
    graph = {}
    for module, path in files.items():
        part, found = module.split(".")[1], list(imports(path))
        for top, *rest in found:
            assert ONLY_IN.get(top, part) == part and top not in NEVER_IN.get(part, ()), f"{module} imports {top}"
            if top == "dsgelib" and rest[0] != part:
                assert layer[rest[0]] < layer[part], f"{module} imports {rest[0]}"
        graph[module] = {".".join(names[:end]) for names in found for end in (None, -1)} & files.keys()
    graphlib.TopologicalSorter(graph).prepare()  # nor is there a circle within a part


def test_drawing_libraries_load_only_for_a_figure():
    solve = "import sys, dsgelib; dsgelib.models.hybrid().solve().moments()"
    subprocess.run([sys.executable, "-c", f"{solve}; assert not sys.modules.keys() & {set(ONLY_IN)}"], check=True)


def test_the_command_and_the_save_hook_load_no_numerical_library():
    light = "import sys, dsgelib.stored, dsgelib.__main__; assert not sys.modules.keys() & {'numpy', 'sympy'}"
    later = "dsgelib.solvers.uhlig, dsgelib.models.hybrid; assert 'Model' in dir(dsgelib); from dsgelib import *; E"
    subprocess.run([sys.executable, "-c", f"{light}; {later}"], check=True)


def test_nothing_assumes_posix_or_a_locale():
    for path in ROOT.glob("dsgelib/**/*.py"):
        assert not {names[0] for names in imports(path)} & {"fcntl", "multiprocessing", "resource", "subprocess"}, path
        for call in re.findall(r"\b(?:open|read_text|write_text)\(.*", path.read_text(encoding="utf-8")):
            assert re.search(r'encoding=|"[rx]b"', call), f"{path}: {call}"


def test_binder_needs_only_environment_yml():
    """repo2docker prefers a folder of its own, and without a pin takes a Python that is too old."""
    dependencies = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    oldest = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"].removeprefix(">=")
    assert dependencies == [f"python={oldest}", "pip", {"pip": ["-c constraints.txt", "-e ."]}]
    assert not [name for name in ("binder", ".binder", "Dockerfile", "postBuild") if (ROOT / name).exists()]
