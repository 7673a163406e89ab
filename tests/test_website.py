"""The website with one lesson filmed, served from a folder on loopback and read in Chromium."""

import html
import json
import re
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from browser import CHROMIUM
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parent.parent
LESSONS = sorted(path.stem for path in ROOT.glob("notebooks/*.ipynb"))
pytestmark = [
    pytest.mark.skipif(not (CHROMIUM and find_spec("myst_nb")), reason="needs chromium, and `make .venv/site`"),
    pytest.mark.xdist_group("website"),
]


def build(home, *more):
    options = ["--out", home / "some" / "folder", "--work", home / "work", "--repository", "https://github.com/o/n.git"]
    command = [sys.executable, "-m", "website", LESSONS[0], *options, *more]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("website")
    assert (run := build(home)).returncode == 0, run.stdout[-2000:] + run.stderr
    assert "Lessons to run: 1 of" in run.stdout
    return home


@pytest.fixture(scope="module")
def address(home):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=home)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/some/folder/"
        server.shutdown()


@pytest.fixture
def page(address):
    """Every request must be to the site and succeed, and no script may fail."""
    with sync_playwright() as playwright:
        page, faults = playwright.chromium.launch(executable_path=CHROMIUM).new_page(), []
        page.set_default_timeout(120_000)
        page.route(
            lambda url: not url.startswith(address), lambda route: (faults.append(route.request.url), route.abort())
        )
        page.on("response", lambda response: response.status < 400 or faults.append(response.url))
        page.on("pageerror", faults.append)
        yield page
        assert faults == []


def open_lesson(page, address):
    page.goto(f"{address}{LESSONS[0]}.html")
    page.wait_for_selector("body[data-maths=set]")


def test_maths_is_set_and_code_and_working_wait_to_be_asked_for(page, address):
    open_lesson(page, address)
    assert page.locator("mjx-container").count() > 100 and not re.search(r"\\[(\[]|\$", page.inner_text("article"))
    assert page.locator("details[open], .cell_input:visible").count() == 0
    for words in ("Working", "Solution"):
        fold = page.locator("details:has(.math)", has=page.locator("summary", has_text=words)).first
        fold.locator("summary").click()
        expect(fold.locator("mjx-container").first).to_be_visible(timeout=60_000)
    assert page.locator("mjx-merror").count() == 0
    page.get_by_role("switch").click()
    assert page.locator(".cell_input:visible").count() == page.locator(".cell_input").count() > 40


def test_sliders_swap_pictures_one_at_a_time(page, address):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    open_lesson(page, address)
    assert sum(url.endswith(".webp") for url in asked) <= page.locator(".film").count()
    film = page.locator(".film").first
    picture, message, readouts = film.locator("img"), film.locator(".film-message"), film.locator("output")

    def seen():
        picture.evaluate("image => image.decode()")
        return picture.screenshot(), picture.get_attribute("alt")

    picture.scroll_into_view_if_needed()
    start, (first, second) = seen(), film.get_by_role("slider").all()
    first.press("ArrowLeft")
    assert all(now != before for now, before in zip(seen(), start, strict=True))
    second.press("Home")
    expect(message).to_contain_text("beliefs can be self-fulfilling")
    expect(readouts.first).to_have_text("0.75")
    film.get_by_role("button", name="Reset").click()
    expect(readouts).to_have_text(["0.75", "1.50"])
    assert seen()[1] == start[1] and message.inner_text() == ""


def test_it_fits_a_phone_and_can_be_searched(page, address):
    page.set_viewport_size({"width": 375, "height": 700})
    open_lesson(page, address)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.goto(f"{address}search.html?q=Rouwenhorst")
    expect(page.locator("ul.search a[href*='menu-costs.html']").first).to_be_visible(timeout=60_000)


def test_every_link_and_picture_is_there(home):
    site = home / "some" / "folder"
    texts = {path.resolve(): path.read_text(encoding="utf-8") for path in site.rglob("*.html")}
    for path, text in texts.items():
        links = [html.unescape(link) for link in re.findall(r'<[^>]* (?:href|src)="([^"]*)"', text)]
        for film in re.findall(r'data-film="([^"]*)"', text):
            links += [frame["src"] for frame in json.loads(html.unescape(film))["frames"]]
        for link in (link for link in map(urlsplit, links) if not link.scheme):
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            assert target.is_file() and target.is_relative_to(site.resolve()), (path.name, link)
            assert not link.fragment or f'id="{link.fragment}"' in texts[target], (path.name, link)
        assert all(re.search(r' alt="[^"]', image) for image in re.findall("<img[^>]*>", text)), path.name
    for name in LESSONS:
        text = texts[(site / f"{name}.html").resolve()]
        assert f"mybinder.org/v2/gh/o/n/main?urlpath=lab/tree/notebooks/{name}.ipynb" in text
        assert f'href="notebooks/{name}.ipynb"' in text and nbformat.read(site / "notebooks" / f"{name}.ipynb", 4).cells


def test_only_changed_code_is_run_again_and_no_other_folder_is_touched(home, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    from website.recordings import Recording

    assert "Lessons to run: 0 of" in build(home).stdout
    notebook = nbformat.read(ROOT / "notebooks" / f"{LESSONS[0]}.ipynb", 4)
    for kind, is_kept in (("markdown", True), ("code", False)):
        next(cell for cell in notebook.cells if cell.cell_type == kind).source += "\n# changed"
        assert bool(Recording(LESSONS[0], notebook, home / "work" / "recordings").outputs()) == is_kept

    (mine := home / "mine").mkdir()
    (mine / "notes.txt").write_text("mine")
    assert "did not make" in build(home, "--out", mine).stderr and [path.name for path in mine.iterdir()] == [
        "notes.txt"
    ]
