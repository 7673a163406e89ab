"""Dynare's own responses to .mod files, from one run of Octave."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

needs_dynare = pytest.mark.skipif(
    not (shutil.which("octave") and Path("/usr/lib/dynare").exists()), reason="needs Debian's dynare and octave"
)
WRITE_IRFS = r"""function write_irfs(oo_, name)
file = fopen([name '.txt'], 'w');
for [path, key] = oo_.irfs
    fprintf(file, '%s %s\n', key, mat2str(path, 17));
end
fclose(file);
end
"""


def responses(folder, calls):
    """Return the paths, by variable_shock, for each call such as "name" or "name -Dx=1". It must end in stoch_simul."""
    (folder / "write_irfs.m").write_text(WRITE_IRFS)
    script = "\n".join(f"clear all; dynare {call}\nwrite_irfs(oo_, 'irfs{n}');" for n, call in enumerate(calls))
    run = subprocess.run(["octave", "--no-gui", "--eval", script], cwd=folder, capture_output=True, timeout=900)
    assert run.returncode == 0, (run.stdout[-2000:] + run.stderr[-2000:]).decode("latin-1")
    found = {}
    for n, call in enumerate(calls):
        lines = (line.split(" ", 1) for line in (folder / f"irfs{n}.txt").read_text().splitlines())
        found[call] = {key: json.loads(numbers.replace(" ", ",")) for key, numbers in lines}
    return found
