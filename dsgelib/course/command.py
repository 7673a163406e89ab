"""The command line: ``dsgelib lessons DIR`` and ``dsgelib lab [DIR]``."""

import argparse
import io
import itertools
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from . import FIRST_LESSON, copy_course

DEFAULT_FOLDER = "dsge-course"


def main(arguments: Sequence[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a folder's name may not fit the terminal's encoding
    ours, for_jupyter = _split(list(sys.argv[1:] if arguments is None else arguments))
    asked = _parser().parse_args(ours)
    folder = Path(asked.folder or ("." if Path(FIRST_LESSON).exists() else DEFAULT_FOLDER)).expanduser().absolute()
    _copy(folder, worksheet=getattr(asked, "worksheets", False), solutions=not getattr(asked, "no_solutions", False))
    if asked.command == "lab":
        _open_lab(folder, for_jupyter)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("dsgelib", description="A course in DSGE macroeconomics, as Jupyter notebooks.")
    parser.add_argument("--version", action="version", version=f"dsgelib {version('dsgelib')}")
    commands = parser.add_subparsers(dest="command", required=True)
    copies = "Copy the course into a folder. No file is ever overwritten."
    lessons = commands.add_parser("lessons", help=copies, description=copies)
    lessons.add_argument("folder", metavar="DIR")
    lessons.add_argument("--worksheets", action="store_true", help="leave the key steps blank, to be filled in")
    lessons.add_argument("--no-solutions", action="store_true", help="leave out the solutions to the exercises")
    opens = "Copy the course, and open JupyterLab there. Options, such as --no-browser, go to JupyterLab."
    commands.add_parser("lab", help=opens, description=opens).add_argument(
        "folder", metavar="DIR", nargs="?", help=f"left out: this folder if it has the course, or else {DEFAULT_FOLDER}"
    )
    return parser


def _split(arguments: list[str]) -> tuple[list[str], list[str]]:
    """Separate our words from JupyterLab's options. The 9000 of ``lab --port 9000`` is not a folder."""
    if arguments[:1] != ["lab"] or {"-h", "--help"} & set(arguments):
        return arguments, []
    from jupyterlab.labapp import LabApp

    ours: list[str] = []
    options: list[str] = []
    for before, word in itertools.pairwise(["", *arguments]):
        is_value = before.startswith("-") and "=" not in before and before.lstrip("-") not in LabApp.flags
        (options if is_value or word.startswith("-") else ours).append(word)
    return ours, options


def _copy(folder: Path, **edition: bool) -> None:
    try:
        copied = copy_course(folder, **edition)
    except (FileExistsError, NotADirectoryError) as error:
        sys.exit(f"dsgelib: a file stands in the way of the folder {error.filename}. Rename it, or choose another DIR.")
    except OSError as error:
        sys.exit(f"dsgelib: cannot copy the course to {folder}: {error}. Mend that, or choose another DIR.")
    print(f"The course is in {folder}. New files: {len(copied.written)}.", flush=True)
    if copied.different:
        print(f"Yours were kept: {', '.join(copied.different)}.")
        print("For a fresh copy of one, rename it and run this again. For all, choose a new folder.", flush=True)


def _open_lab(folder: Path, options: list[str]) -> None:
    from jupyterlab.labapp import LabApp

    os.chdir(folder)
    settings = {
        "--ServerApp.root_dir": ".",
        "--LabApp.default_url": f"/lab/tree/{FIRST_LESSON}",
        "--ServerApp.allow_root": "True",  # as in a container
    }
    given = {option.partition("=")[0].replace("--allow-root", "--ServerApp.allow_root") for option in options}
    LabApp.launch_instance([*(f"{name}={value}" for name, value in settings.items() if name not in given), *options])
