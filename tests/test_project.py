"""The set-up and the docs."""

import re
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest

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
