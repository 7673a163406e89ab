"""The course as files for a student's folder."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .editions import edition

FIRST_LESSON = "00_start_here.ipynb"


class Copied(NamedTuple):
    """Names of the files that were written, that were there already, and that are there with other content."""

    written: list[str]
    same: list[str]
    different: list[str]


def course_files(**options: bool) -> Iterator[tuple[str, bytes]]:
    """Yield each file's name and content. The docs lie inside the folder, so links to and from them are adjusted."""
    package = Path(__file__).parents[1]
    home = package if (package / "notebooks").is_dir() else package.parent  # installed, or in a checkout
    if not (home / "notebooks" / FIRST_LESSON).is_file():
        raise FileNotFoundError("this installation has no lessons. Install dsgelib again")
    for lesson in sorted(home.glob("notebooks/[0-9][0-9]*.ipynb")):
        yield lesson.name, edition(lesson.read_bytes(), **options).replace(b"](../docs/", b"](docs/")
    for page in sorted([*home.glob("docs/*.md"), *home.glob("docs/*.png")]):
        yield f"docs/{page.name}", re.sub(rb"]\(\.\./(notebooks|dsgelib)/", b"](../", page.read_bytes())
    for name in ("us_quarterly.csv", "us_1959_2022.csv", "habits.mod", "README.md"):
        yield f"data/{name}", (package / "data" / name).read_bytes()


def copy_course(folder: Path, **options: bool) -> Copied:
    """Write the files that the folder lacks, and touch nothing else. The options choose an `edition`."""
    copied = Copied([], [], [])
    for name, content in course_files(**options):
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if _created(path, content):
            copied.written.append(name)
        else:
            (copied.same if path.is_file() and path.read_bytes() == content else copied.different).append(name)
    return copied


def _created(path: Path, content: bytes) -> bool:
    try:
        file = path.open("xb")
    except FileExistsError:
        return False
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()  # half a file would pass for the student's own next time
        raise
    return True
