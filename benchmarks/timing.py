"""The stopwatch that the solvers' benchmarks share."""

import statistics
import time
from collections.abc import Callable

REPEATS = 41


def milliseconds(work: Callable[[int], object]) -> float:
    work(0)
    times = []
    for n in range(1, REPEATS + 1):
        start = time.perf_counter()
        work(n)
        times.append(time.perf_counter() - start)
    return 1000 * statistics.median(times)
