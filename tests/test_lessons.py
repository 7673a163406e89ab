"""What nbval cannot see. Every notebook in notebooks/ is covered, and each is run once for all tests here."""

import ast
import base64
import contextlib
import re
import tempfile
from itertools import pairwise
from pathlib import Path

import independent
import nbformat
import pytest
from browser import CHROMIUM, jupyterlab
from jupyter_client.manager import start_new_kernel
from playwright.sync_api import expect

from dsgelib.course.editions import KEY_STEP, edition
from dsgelib.stored import WIDGET

TESTS = Path(__file__).parent
PATHS = sorted((TESTS.parent / "notebooks").glob("*.ipynb"))
LESSONS = [pytest.param(path, id=path.stem, marks=pytest.mark.xdist_group(path.stem)) for path in PATHS]
BLANK = "answer = ...\n"
RECORD = f"__import__('sys').path.append({str(TESTS)!r}); import audit as _audit; _audit.record()"


def cells(path, kind):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == kind]


def printed(cell):
    """Return each line of maths that a cell shows, as plain text."""
    texts = [output.data["text/plain"] for output in cell.outputs if "text/latex" in output.get("data", {})]
    return [line.lstrip("⇔⇒≈ ").split("  ")[0] for text in texts for line in text.splitlines()]


def solutions(path):
    """Return the code of each folded solution. One that is marked goes into the cell above it, as a reader's would."""
    found, above = [], ""
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "code":
            above = cell.source
            continue
        for folded in re.findall("<details>.*?</details>", cell.source, re.S):
            for code in re.findall("```python\n(.*?)```", folded, re.S):
                found.append(above.replace(BLANK, code) if BLANK in above else code)
                above = ""
    return found


class Lesson:
    """A kernel that has run a lesson, as an unfilled worksheet. The first runs in the browser, if there is one."""

    def __init__(self, path, stack):
        self.path, self.notebook = path, None
        worksheet = Path(stack.enter_context(tempfile.TemporaryDirectory()), path.name)
        worksheet.write_bytes(edition(path.read_bytes(), worksheet=True))
        if path == PATHS[0] and CHROMIUM:
            self.notebook = stack.enter_context(jupyterlab([worksheet]))(path.name)
            self._execute = self.notebook.execute
            self.run(RECORD)
            self.notebook.run_all()
            return
        manager, client = start_new_kernel(cwd=worksheet.parent)
        stack.callback(manager.shutdown_kernel, now=True)
        stack.callback(client.stop_channels)
        self._execute = lambda code: client.execute_interactive(code, timeout=900, output_hook=lambda _: None)[
            "content"
        ]
        for code in [RECORD, *(cell.source for cell in cells(worksheet, "code"))]:
            self.run(code)

    def run(self, code):
        reply = self._execute(code)
        assert reply["status"] == "ok", re.sub(r"\x1b\[[\d;]*m", "", "\n".join(reply.get("traceback", [])))


@pytest.fixture(scope="module")
def running():
    """Give the running lesson for a path, keeping one kernel alive at a time."""
    current = {}
    with contextlib.ExitStack() as stack:

        def lesson(path):
            if path not in current:
                stack.close()
                current.clear()
                current[path] = Lesson(path, stack)
            return current[path]

        yield lesson


@pytest.fixture
def lesson(path, running):
    return running(path)


@pytest.mark.parametrize("path", LESSONS, scope="module")
class TestLesson:
    def test_stored_figures_are_fresh_and_the_lessons_own_models_agree_with_dynare(self, lesson):
        lesson.run(f"_audit.stored_figures_are_fresh({str(lesson.path)!r})")
        if lesson.path.stem in independent.LESSONS:
            lesson.run(f"__import__('independent').LESSONS[{lesson.path.stem!r}](globals())")

    def test_every_figure_follows_its_controls(self, lesson):
        lesson.run("_audit.every_figure_follows_its_controls()")

    def test_the_worksheet_marks_its_blanks(self, lesson):
        lesson.run("_audit.every_blank_is_marked(dict(globals()))")

    def test_no_blank_is_given_away_by_the_next_cell(self, path):
        for cell, later in pairwise(cells(path, "code")):
            if KEY_STEP in cell.metadata.get("tags", ()):
                result, shown = printed(cell)[-1], printed(later)
                assert result not in shown, f"the next cell repeats {result}"

    def test_solutions_hold_and_every_flipped_sign_fails(self, lesson):
        assert len(solutions(lesson.path)) >= 3
        blanks = sum(BLANK in cell.source for cell in cells(lesson.path, "code"))
        assert sum("exercise(" in code for code in solutions(lesson.path)) >= blanks
        for code in solutions(lesson.path):
            lesson.run(f"_audit.solution_holds({code!r}, dict(globals()))")
        lesson.run("_audit.every_flipped_sign_fails()")

    def test_no_check_compares_a_claim_with_itself(self, path):
        for node in ast.walk(ast.parse("\n".join(cell.source for cell in cells(path, "code")))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "check":
                claim, *others = (ast.dump(argument) for argument in [*node.args, *(k.value for k in node.keywords)])
                assert claim not in others, ast.unparse(node)

    def test_stored_lesson_reads_without_a_kernel(self, path):
        code, text = cells(path, "code"), path.read_text(encoding="utf-8")
        outputs = [output for cell in code for output in cell.outputs]
        pictures = [output.data["image/png"] for output in outputs if "image/png" in output.get("data", {})]
        assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1)), "run `make notebooks`"
        assert len(pictures) >= 2 and all(base64.b64decode(picture).startswith(b"\x89PNG") for picture in pictures)
        assert not [output for output in outputs if output.output_type == "error" or output.get("name") == "stderr"]
        assert "jupyter.widget" not in text and not re.search("nbval.(skip|ignore)", text, re.I)
        assert '"data": {}' not in text
        assert path.stat().st_size < 1.5e6
        for link in re.findall(
            r"\]\(([\w./]+\.(?:ipynb|md))", "\n".join(cell.source for cell in cells(path, "markdown"))
        ):
            assert (path.parent / link).exists(), link


@pytest.mark.skipif(not CHROMIUM, reason="no chromium on PATH")
@pytest.mark.parametrize("path", LESSONS[:1], scope="module")
def test_a_reader_drags_a_slider_in_jupyterlab(lesson):
    notebook = lesson.notebook
    figure = notebook.figures()[0]
    picture, message, readouts = figure.locator("img"), figure.get_by_role("status"), figure.locator(".widget-readout")

    def after(action):
        """Return the pixels on screen once an action has changed them and the kernel has caught up."""
        source = picture.get_attribute("src")
        action()
        expect(picture).not_to_have_attribute("src", source, timeout=60_000)
        while source != (source := picture.get_attribute("src")):
            notebook.page.wait_for_timeout(1000)
        return picture.evaluate(
            """async image => {
                await image.decode();
                const canvas = new OffscreenCanvas(image.naturalWidth, image.naturalHeight);
                const pen = canvas.getContext('2d');
                pen.drawImage(image, 0, 0);
                const data = pen.getImageData(0, 0, canvas.width, canvas.height).data;
                let blue = 0, place = 0;
                for (let n = 0; n < data.length; n += 4) if (data[n + 2] - data[n] > 100) { blue++; place += n }
                return {blue, place, height: image.closest('.jp-OutputArea-output').offsetHeight};
            }"""
        )

    moved = after(lambda: notebook.drag(figure, 0, 0.2))
    start = after(figure.get_by_role("button", name="Reset").click)
    assert moved["blue"] > 1000 and moved["place"] != start["place"]
    expect(readouts).to_have_text(["0.75", "1.50"])

    grey = after(lambda: notebook.drag(figure, 1, 0))
    expect(message).to_contain_text("beliefs can be self-fulfilling")
    assert grey["blue"] == 0 and grey["height"] == start["height"]

    back = after(lambda: notebook.drag(figure, 1, 0.6))
    expect(message).to_have_count(0)
    assert back["blue"] > 1000

    notebook.command("docmanager:save")
    saved = [output.get("data", {}) for cell in cells(notebook.path, "code") for output in cell.outputs]
    assert any("image/png" in data for data in saved) and not any(WIDGET in data for data in saved)


def test_every_reference_is_for_a_lesson_that_exists():
    assert set(independent.LESSONS) <= {path.stem for path in PATHS}
