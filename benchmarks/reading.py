"""From a .mod file of 40 equations to its first response, in a new process, against Dynare on Octave."""

import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from timing import MEDIUM, in_turn


def whole_process(folder: str, *command: str) -> float:
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return 1000 * (time.perf_counter() - start)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(MEDIUM, Path(folder, "medium.mod"))
        commands = {
            "dsgelib": [sys.executable, "-c", "import dsgelib; dsgelib.read_mod('medium.mod').solve().irf('e_m')"],
            "its imports alone": [sys.executable, "-c", "from dsgelib import *"],
            "Dynare": ["octave", "--no-gui", "--eval", "dynare medium.mod"],
        }
        times = in_turn(*(partial(whole_process, folder, *command) for command in commands.values()))
    for name, took in zip(commands, times, strict=True):
        print(f"from file to response, {name}: {took:.0f} ms, {took / times[-1]:.1f} times Dynare's")
