"""The stopwatches that the benchmarks share."""

import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

REPEATS = 41
ROUNDS = 5
REFERENCES = Path(__file__).parents[1] / "tests" / "reference"
MEDIUM = REFERENCES.with_name("mod") / "medium.mod"
DYNARE_LOOP = """
stoch_simul(order={order}, irf=0, nograph, noprint, nomoments, nocorr, nofunctions);
verbatim;
times = zeros(1, {repeats});
for n = 1:{repeats}
    tic; {work} times(n) = toc;
    assert(info(1) == 0);
end
printf('median %f answer %.14g\\n', 1000 * median(times), {answer});
end;
"""


def milliseconds(work: Callable[[int], object], repeats: int = REPEATS) -> float:
    work(0)
    times = []
    for n in range(1, repeats + 1):
        start = time.perf_counter()
        work(n)
        times.append(time.perf_counter() - start)
    return 1000 * statistics.median(times)


def in_dynare(model: str, order: int, work: str, answer: str, options: str = "") -> tuple[float, float]:
    """Return the milliseconds that ``work`` takes inside Octave, and the number ``answer`` after its last run."""
    source = (REFERENCES / f"{model}.mod").read_text().split("// Computations")[0]
    with tempfile.TemporaryDirectory() as folder:
        loop = DYNARE_LOOP.format(order=order, repeats=REPEATS, work=work, answer=answer)
        Path(folder, "timed.mod").write_text(source + loop)
        command = ["octave", "--no-gui", "--eval", f"dynare timed.mod {options}"]
        printed = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    took, found = re.findall(r"median (\S+) answer (\S+)", printed)[0]
    return float(took), float(found)


def in_turn(*measures: Callable[[], float]) -> list[float]:
    """Return the medians of rounds taken in turn, so that a busy moment does not fall on one side alone."""
    rounds = [[measure() for measure in measures] for _ in range(ROUNDS)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def race(task: str, ours: Callable[[], float], peer: str, theirs: Callable[[], float]) -> None:
    mine, other = in_turn(ours, theirs)
    print(f"{task}: {mine:.2f} ms; {peer} {other:.2f} ms; {other / mine:.1f} times faster", flush=True)
