"""The course as a student gets it: installed from a wheel or a git URL, and copied by the command."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import urllib.request
import venv
from pathlib import Path

import nbformat
import pytest
from bounds import PROJECT
from browser import server_address
from sympy import Eq

from dsgelib import Blank, course, t, variables
from dsgelib.course.command import _split, main
from dsgelib.jupyter.sealing import sealed

ROOT = Path(__file__).parent.parent
LESSONS = sorted(path.name for path in ROOT.glob("notebooks/*.ipynb"))
NOT_UTF_8 = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def test_every_link_in_a_copy_leads_somewhere(tmp_path):
    main(["lessons", str(tmp_path)])
    assert sorted(path.name for path in tmp_path.glob("*.ipynb")) == LESSONS
    pages = [*tmp_path.glob("*.ipynb"), *tmp_path.rglob("*.md")]
    links = [
        page.parent / link
        for page in pages
        for link in re.findall(r"\]\(([\w./-]+\.(?:md|ipynb|png|py|csv))", page.read_text("utf-8"))
    ]
    assert len(links) > 100 and not [link for link in links if not link.is_file()]


def test_a_students_files_are_never_touched(tmp_path, capsys):
    main(["lessons", str(tmp_path)])
    edited, deleted, emptied, linked, folder = (tmp_path / name for name in LESSONS[:5])
    edited.write_text("my answers")
    emptied.write_text("")
    for path in (deleted, linked, folder):
        path.unlink()
    linked.symlink_to(tmp_path / "elsewhere")
    folder.mkdir()

    main(["lessons", str(tmp_path)])
    assert (edited.read_text(), emptied.read_text()) == ("my answers", "") and deleted.is_file()
    assert not (tmp_path / "elsewhere").exists()
    assert f"New files: 1.\nYours were kept: {LESSONS[0]}, {LESSONS[2]}" in capsys.readouterr().out


def test_a_folder_of_the_last_release_keeps_its_files_and_gains_the_new_lessons(tmp_path):
    released = json.loads((ROOT / "tests" / "released" / "code.json").read_text(encoding="utf-8"))
    old = {name: json.dumps(code) for name, code in released.items() if name in LESSONS}
    for name, text in old.items():
        (tmp_path / name).write_text(text)
    for options in ([], ["--worksheets", "--no-solutions"]):
        main(["lessons", str(tmp_path), *options])
        assert len(old) == 16 and {name: (tmp_path / name).read_text() for name in old} == old
        assert (tmp_path / LESSONS[-1]).read_bytes() == dict(course.course_files())[LESSONS[-1]]


@pytest.mark.parametrize("options", ["--worksheets", "--no-solutions", "--no-solutions --worksheets"])
def test_an_edition_leaves_out_only_what_it_should(options, tmp_path):
    main(["lessons", str(tmp_path), *options.split()])
    for name in LESSONS:
        whole, made = (nbformat.read(folder / name, 4) for folder in (ROOT / "notebooks", tmp_path))
        nbformat.validate(made)
        prose, code = ([cell for cell in made.cells if cell.cell_type == kind] for kind in ("markdown", "code"))
        assert any("<details>" in cell.source for cell in prose) == ("--no-solutions" not in options)
        assert sum("<details>" not in one.source for one in whole.cells if one.cell_type == "markdown") <= len(prose)
        original, text = (
            [cell for cell in whole.cells if cell.cell_type == "code"],
            "\n".join(one.source for one in code),
        )
        if "--worksheets" in options:
            left_out = [cell for cell in original if cell.source not in text]
            assert left_out == [cell for cell in original if "key-step" in cell.metadata.get("tags", ())]
            assert text.count(".mark(answer)") == len(left_out) >= 4 and not any(cell.outputs for cell in code)
        else:
            assert code == original


def test_a_blank_is_marked_and_spoils_nothing(page):
    names = {
        "c": variables("c", positive=True),
        "lam": variables("lam", positive=True),
        "t": t,
        "Eq": Eq,
        "Blank": Blank,
    }
    exec(f"step = Blank({sealed('demand = check(Eq(c[t], 1 / lam[t] ** 2), Eq(lam[t], c[t] ** -0.5))')!r})", names)
    step, c, lam = names["step"], names["c"], names["lam"]
    for answer, words in ((..., "Not answered"), (lam[t] ** 2, "Not yet"), (c[t], "not asked for"), ("x", "cannot be")):
        step.mark(answer)
        assert words in page[-1]["text/plain"] and names["demand"] == Eq(c[t], lam[t] ** -2)
    assert "Your turn" in page.of("plain") and "**(-2)" not in page.of("plain") and not page.of("latex").strip()
    step.mark(Eq(lam[t] ** -2, c[t]))
    assert "✓ right" in page.of("plain") and "Working" in page.of("markdown")
    with pytest.raises(ValueError, match="has been changed"):
        Blank("not sealed")


def test_a_failed_write_leaves_no_half_file(tmp_path, monkeypatch):
    monkeypatch.setattr(course, "course_files", lambda **_: [("lesson.ipynb", "not bytes")])
    with pytest.raises(TypeError):
        course.copy_course(tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("folder", ["notes", "notes/course"])
def test_a_file_in_the_way(folder, tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(SystemExit, match="a file stands in the way"):
        main(["lessons", str(tmp_path / folder)])
    assert (tmp_path / "notes").read_text() == "mine"


@pytest.mark.parametrize("options", ["--no-browser", "--port 9000", "--port=9000 -y", "--ip 127.0.0.1 --allow-root"])
def test_the_folder_may_come_before_or_after_the_options(options):
    for line in (f"lab mine {options}", f"lab {options} mine"):
        assert _split(line.split()) == (["lab", "mine"], options.split())
    assert _split(["lab", *options.split()]) == (["lab"], options.split())


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, tmp_path_factory):
    """Give the scripts of a new environment that has dsgelib installed, and borrows its dependencies from ours."""
    home = tmp_path_factory.mktemp(request.param)
    source = shutil.copytree(ROOT, home / "source", ignore=shutil.ignore_patterns(".*", "build", "*.egg-info"))
    pip = [sys.executable, "-m", "pip", "--quiet"]
    if request.param == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", home, source], check=True)
        (package,) = home.glob("*.whl")
    else:
        for command in ("init", "add .", "-c user.name=test -c user.email= commit --no-gpg-sign -m test"):
            subprocess.run(["git", *command.split()], cwd=source, check=True, capture_output=True)
        package = f"git+{source.as_uri()}"

    venv.create(home / "env")
    paths = sysconfig.get_paths("venv", {"base": home / "env", "platbase": home / "env"})
    subprocess.run([*pip, "--python", home / "env", "install", "--no-deps", package], check=True)
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    source.rename(home / "gone")
    return {name: Path(path) for name, path in paths.items()}


@pytest.mark.xdist_group("installed")
def test_an_installation_has_the_whole_course(installed, tmp_path):
    def files(package):
        return {path.relative_to(package) for path in package.rglob("*.*") if path.suffix != ".pyc"}

    assert files(ROOT / "dsgelib") <= files(installed["purelib"] / "dsgelib")
    options = {"cwd": tmp_path, "env": os.environ | NOT_UTF_8, "check": True}
    subprocess.run([installed["scripts"] / "dsgelib", "lessons", "cours d'été"], **options)
    for name, content in course.course_files():
        assert (tmp_path / "cours d'été" / name).read_bytes() == content

    use = "import dsgelib as d; d.us_quarterly(); d.explore(m := d.models.hybrid()).save('a.csv'); m.to_dynare()"
    subprocess.run([installed["scripts"] / "dsgelib", "lessons", "class", "--worksheets"], **options)
    use += "; d.read_mod('class/data/habits.mod').solve()"
    script = f"{use}; assert 'site-packages' in d.__file__ and d.__version__ == {PROJECT['version']!r}"
    subprocess.run([installed["scripts"] / "python", "-c", script], **options)


OWN_HOOK = """
def sign(model, **_):
    model["content"]["metadata"]["signed"] = True
c.FileContentsManager.pre_save_hook = sign
"""
WIDGET = {"application/vnd.jupyter.widget-view+json": {"model_id": "dead"}}


@pytest.mark.xdist_group("installed")
@pytest.mark.parametrize("flags", [[], ["--FileContentsManager.pre_save_hook=dsgelib.stored.before_save"]])
@pytest.mark.parametrize("installed", ["wheel"], indirect=True)
def test_lab_serves_the_course_and_saves_pictures(installed, flags, tmp_path):
    (tmp_path / "jupyter_server_config.py").write_text(OWN_HOOK)
    env = os.environ | {"JUPYTER_RUNTIME_DIR": str(tmp_path / "run"), "JUPYTER_TOKEN": "test"}
    env |= {"JUPYTER_CONFIG_DIR": str(tmp_path)}
    env |= {"JUPYTERLAB_DIR": str(Path(sys.prefix, "share", "jupyter", "lab"))}
    command = [installed["scripts"] / "dsgelib", "lab", "--port", "0", "--no-browser", *flags]
    with open(tmp_path / "log", "w") as log:
        server = subprocess.Popen(command, cwd=tmp_path, env=env, stdout=log, stderr=log)
    try:
        address = server_address(tmp_path, server)

        def ask(path, **options):
            request = urllib.request.Request(address + path, headers={"Authorization": "token test"}, **options)
            return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60)

        assert re.match(r"http://(localhost|127\.0\.0\.1):", address)
        assert ask("").url.split("?")[0].endswith(f"/lab/tree/{LESSONS[0]}")
        lesson = json.load(ask(f"api/contents/{LESSONS[0]}"))
        outputs = next(cell for cell in lesson["content"]["cells"] if cell.get("outputs"))["outputs"]
        picture = outputs[0]["data"].copy()
        outputs[0]["data"] |= WIDGET
        others = [{"text/plain": "Canvas()", "image/png": picture["image/png"], **WIDGET}, {}]  # as ipympl gives
        outputs[1:] = [{"output_type": "display_data", "data": data, "metadata": {}} for data in others]
        ask("api/contents/copy.ipynb", method="PUT", data=json.dumps(lesson).encode())
        saved = json.load(ask("api/contents/copy.ipynb"))["content"]
        outputs = next(cell for cell in saved["cells"] if cell.get("outputs"))["outputs"]
        assert [output["data"] for output in outputs] == [picture, *others]
        assert ("signed" in saved["metadata"]) == (not flags)  # the flag takes the place of a hook, as it always does
    finally:
        server.terminate()
        server.wait()
