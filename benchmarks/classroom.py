"""Ten students on one JupyterHub run a lesson and move a slider, all at once, beside one student alone."""

import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
from hub import Hub, Student, jupyterhub
from lessons import code_of

STUDENTS, MOVES, IDLE_SECONDS = 10, 40, 20
LESSON = Path(__file__).parents[1] / "notebooks" / "07_calvo_nk.ipynb"
SLIDER = "alpha"  # it solves the whole model at each move


def cpu(processes: list[psutil.Process]) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def megabytes(processes: list[psutil.Process]) -> float:
    return sum(process.memory_info().rss for process in processes) / 1e6


def drag(student: Student, moves: int) -> list[float]:
    """No value comes twice, so no cache helps."""
    return [student.move(SLIDER, 0.2 + 0.6 * (time.perf_counter() * 7 % 1)) for _ in range(moves)]


def teach(hub: Hub, names: list[str], cells: list[str]) -> list[Student]:
    with ThreadPoolExecutor(count := len(names)) as room:
        students = list(room.map(lambda name: Student(hub, name), names))
        kernels, servers = [one.kernel for one in students], [one.server for one in students]
        print(f"{count} at once, on {psutil.cpu_count()} cores; per student:")

        start, used = time.perf_counter(), cpu(kernels + servers)
        list(room.map(lambda one: [one.run(code, cell) for cell, code in enumerate(cells)], students))
        took, used = time.perf_counter() - start, cpu(kernels + servers) - used
        print(f"    Run All: {took:.0f} s, and {used / count:.1f} s of CPU", flush=True)

        used = cpu(kernels + servers)
        times = sum(room.map(lambda one: drag(one, MOVES), students), [])
        each = 1000 * (cpu(kernels + servers) - used) / len(times)
        middle, slow = statistics.median(times), statistics.quantiles(times, n=20)[-1]
        print(f"    a move: {middle:.0f} ms, one in twenty over {slow:.0f} ms, and {each:.0f} ms of CPU", flush=True)

    used = cpu(kernels + servers)
    time.sleep(IDLE_SECONDS)
    print(f"    idle: {100 * (cpu(kernels + servers) - used) / count / IDLE_SECONDS:.2f}% of a core")
    print(f"    memory: kernel {megabytes(kernels) / count:.0f} MB, server {megabytes(servers) / count:.0f} MB")
    return students


def look_for_leaks(student: Student, cells: list[str]) -> None:
    """The first round of each kind also fills caches, so a leak is what the later ones add."""
    cell, code = next((n, code) for n, code in enumerate(cells) if "= live(" in code and f"{SLIDER}=(" in code)
    rounds = {
        "1,000 moves": lambda: drag(student, 1000),
        "20 reruns": lambda: [student.run(code, cell) for _ in range(20)],
    }
    for name, work in rounds.items():
        sizes = [megabytes([student.kernel])]
        for _ in range(3):
            work()
            sizes.append(megabytes([student.kernel]))
        print(f"    kernel before and after each {name}: {', '.join(f'{size:.1f}' for size in sizes)} MB", flush=True)


if __name__ == "__main__":
    cells = code_of(LESSON)
    with jupyterhub() as hub:
        print(f"hub and proxy: {megabytes([hub.process, *hub.process.children()]):.0f} MB")
        (alone,) = teach(hub, ["alone"], cells)
        look_for_leaks(alone, cells)
        for student in [alone, *teach(hub, [f"student{n}" for n in range(STUDENTS)], cells)]:
            student.leave()
