"""Build the site: ``python -m website [LESSON...]``."""

import argparse
import os
import shutil
import sys
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import nbformat
from sphinx.cmd.build import build_main

from dsgelib.course import course_files

from . import pages
from .recordings import ROOT, Recording

MATHJAX = ROOT / ".venv" / "mathjax" / "node_modules" / "mathjax"
MARKER = ".dsgelib-site"  # only a folder that has it is ever tidied

say = partial(print, flush=True)


def mirror(files: Mapping[str, bytes | Path], folder: Path) -> None:
    """Make a folder hold just these files. Those that are right already keep their dates, which Sphinx goes by."""
    for name in _files_in(folder).keys() - files.keys():
        (folder / name).unlink()
    for name, source in files.items():
        path, content = folder / name, source.read_bytes() if isinstance(source, Path) else source
        if not path.exists() or path.read_bytes() != content:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)


def _files_in(folder: Path, prefix: str = "") -> dict[str, Path]:
    return {prefix + path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}


def _mathjax() -> dict[str, Path]:
    fonts = "output/chtml/fonts/woff-v2/"
    files = {"tex-chtml-full.js": MATHJAX / "es5" / "tex-chtml-full.js", "LICENSE": MATHJAX / "LICENSE"}
    files |= _files_in(MATHJAX / "es5" / fonts, fonts)
    return {f"_static/mathjax/{name}": path for name, path in files.items()}


def build(wanted: list[str], site: Path, work: Path, repository: str, branch: str) -> None:
    """Film the ``wanted`` lessons, or all. One that is neither wanted nor filmed before gets its stored pictures."""
    course = dict(course_files())
    lessons = {name.removesuffix(".ipynb"): content for name, content in course.items() if name.endswith(".ipynb")}
    if unknown := set(wanted) - lessons.keys():
        raise ValueError(f"there is no lesson {min(unknown)}.")
    if site.exists() and any(site.iterdir()) and not (site / MARKER).exists():
        raise ValueError(f"{site} holds files that this command did not make. Move them, or choose another --out.")
    if not MATHJAX.is_dir():
        raise ValueError("MathJax is missing. `make site` fetches it, with npm.")
    links = {name: pages.binder_link(repository, branch, name) if repository else None for name in lessons}

    notebooks = {name: nbformat.reads(content.decode(), 4) for name, content in lessons.items()}
    recordings = [Recording(name, notebook, work / "recordings") for name, notebook in notebooks.items()]
    stale = [one for one in recordings if one.name in (wanted or lessons) and one.outputs() is None]
    say(f"Lessons to run: {len(stale)} of {len(lessons)}.")
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as workers:
        for done, _ in enumerate(workers.map(lambda one: one.make(say), stale), start=1):
            say(f"Lessons run: {done} of {len(stale)}.")

    sources = {name: content for name, content in course.items() if not name.endswith(".ipynb")}
    sources["index.md"] = pages.front_page((ROOT / "README.md").read_text(encoding="utf-8"))
    sources["data/README.md"] = b"---\norphan: true\n---\n" + sources["data/README.md"]
    extras: dict[str, bytes | Path] = {MARKER: b"", ".nojekyll": b"", **_mathjax()}
    for one in recordings:
        outputs = one.outputs()
        sources[f"{one.name}.ipynb"] = pages.lesson_page(one.name, notebooks[one.name], outputs, links[one.name])
        extras |= _files_in(one.pictures, f"figures/{one.name}/") if outputs else {}
        extras[f"notebooks/{one.name}.ipynb"] = lessons[one.name]
    mirror(sources, work / "source")

    say("Making the pages.")
    folders = ["-c", ROOT / "website", "-d", work / "trees", work / "source", work / "html"]
    if build_main(["--fail-on-warning", "--jobs=auto", *map(str, folders)]):
        shutil.rmtree(work / "trees")  # or the next build would not read the faulty page, and pass
        raise ValueError("Sphinx found the faults above.")
    mirror(extras | _files_in(work / "html"), site)
    size = sum(path.stat().st_size for path in _files_in(site).values())
    say(f"The site is in {site}, and takes {size / 1e6:.0f} MB. Open its index.html.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m website", description="Build the course as a static website.")
    parser.add_argument("lessons", nargs="*", type=Path, help="the notebooks to run; left out, all that have changed")
    parser.add_argument("--out", type=Path, default=Path("site"))
    parser.add_argument(
        "--work", type=Path, default=Path("build", "site"), help="where to keep what is made on the way"
    )
    parser.add_argument("--repository", default="", help="its public address, for links to Binder")
    parser.add_argument("--branch", default="main")
    asked = parser.parse_args()
    try:
        build([path.stem for path in asked.lessons], asked.out, asked.work, asked.repository, asked.branch)
    except ValueError as error:
        sys.exit(f"The site was not built: {error}")
