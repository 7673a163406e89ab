"""The set-up and the docs."""

import ast
import graphlib
import re
import subprocess
import sys
from importlib.metadata import packages_distributions, version
from pathlib import Path

import nbformat
import pytest
import yaml
from bounds import BOUNDS, PROJECT

import dsgelib
from dsgelib import Model, RiskAdjustedModel
from dsgelib.engine.kinds.menu_cost import MenuCost, MenuCostSolution
from dsgelib.engine.kinds.risk_adjusted import RiskAdjustedSolution
from dsgelib.engine.solutions.higher_order import HigherOrder
from dsgelib.figures.live import LiveFigure

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_pinned_versions_are_installed():
    pins = dict(re.findall(r"^([\w-]+)==([^\s;]+)", (ROOT / "constraints.txt").read_text(), re.M))
    for requirement in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]:
        name = re.fullmatch(r"([\w-]+)>=[\d.]+", requirement)[1]
        assert version(name) == pins[name], f"stored outputs were made with {name} {pins[name]}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page):
    text, namespace = page.read_text(encoding="utf-8"), {}
    for code in re.findall("```python\n(.*?)```", text, re.S):
        exec(code, namespace)
    for link in re.findall(r"\]\(([\w./]+\.(?:md|ipynb|png))", text):
        assert (page.parent / link).exists(), link


def test_the_teaching_plans_fit_the_lessons():
    plans, sections = (ROOT / "docs/teaching.md").read_text(encoding="utf-8"), {}
    for path in ROOT.glob("notebooks/*.ipynb"):
        prose = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown"]
        sections[path.name[:2]] = re.findall(r"^## (\d+)\.", "\n".join(prose), re.M)
        minutes = re.search(rf"{path.name}\) \| ([\d +]+) \|", plans)[1].split(" + ")
        assert set(minutes) <= set(re.findall(r"\d+", " ".join(prose[:3]))), path.name
    for lesson, named in re.findall(r"\b(\d\d) (§[\d–, §]+)", plans):
        assert set(re.findall(r"[§–](\d+)", named)) <= set(sections[lesson]), (lesson, named)


def test_the_reference_lists_every_public_name():
    listed = set(re.findall(r"\w+", " ".join(re.findall("`(.*?)`", (ROOT / "docs/reference.md").read_text("utf-8")))))
    names = {*dsgelib.__all__, *dsgelib.models.__all__, *dsgelib.solvers.__all__}
    for kind in (Model, RiskAdjustedModel, MenuCost, RiskAdjustedSolution, MenuCostSolution, HigherOrder, LiveFigure):
        names |= {name for name in dir(kind) if not name.startswith("_")}
    assert not names - listed


# Each part of the library may import only from the lines above its own. So may each part of the engine.
LAYERS = {
    "dsgelib": [
        {"errors", "jupyter"},
        {"algebra", "solvers", "data"},
        {"derivation", "engine"},
        {"models", "modfile", "figures", "course"},
        {"_public", "model", "stored"},
        {"__init__", "__main__"},
    ],
    "dsgelib.engine": [{"__init__", "labels", "compiler"}, {"solutions", "dynare"}, {"kinds"}],
}
ONLY_IN = {"matplotlib": "figures", "ipywidgets": "figures", "PIL": "figures"}
NEVER_IN = {"solvers": {"sympy", "pandas"}, "algebra": {"scipy", "pandas"}, "derivation": {"scipy", "pandas"}}


def imports(path):
    """Yield what a file imports, as paths of names from the top."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            base = list(package[: len(package) + 1 - node.level]) if getattr(node, "level", 0) else []
            base += node.module.split(".") if getattr(node, "module", None) else []
            yield from ([*base, *name.name.split(".")] for name in node.names)


FILES = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in ROOT.glob("dsgelib/**/*.py")}


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_one_way(package):
    layer, depth = {part: n for n, parts in enumerate(LAYERS[package]) for part in parts}, package.count(".") + 1
    for module, path in FILES.items():
        if module.startswith(package + "."):
            part = module.split(".")[depth]
            others = {names[depth] for names in imports(path) if ".".join(names[:depth]) == package} - {part}
            assert all(layer[other] < layer[part] for other in others) and part in layer, f"{module} imports {others}"


def test_no_imports_go_in_a_circle_and_libraries_keep_their_place():
    graph = {}
    for module, path in FILES.items():
        part, found = module.split(".")[1], list(imports(path))
        for top, *_ in found:
            assert ONLY_IN.get(top, part) == part and top not in NEVER_IN.get(part, ()), f"{module} imports {top}"
        graph[module] = {".".join(names[:end]) for names in found for end in (None, -1)} & FILES.keys()
    graphlib.TopologicalSorter(graph).prepare()


def test_what_is_imported_is_declared():
    imported = {names[0] for path in FILES.values() for names in imports(path)} - sys.stdlib_module_names - {"dsgelib"}
    providers = packages_distributions()
    assert {providers[name][0].lower() for name in imported} == set(BOUNDS)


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
    oldest = PROJECT["requires-python"].removeprefix(">=")
    ours = [requirement.replace("matplotlib", "matplotlib-base") for requirement in PROJECT["dependencies"]]  # no Qt
    assert dependencies == [f"python={oldest}", *ours, "pip", {"pip": ["-e ."]}]
    assert not [name for name in ("binder", ".binder", "Dockerfile", "postBuild") if (ROOT / name).exists()]
