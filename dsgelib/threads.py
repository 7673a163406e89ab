"""One BLAS thread for each kernel.

The matrices are small, so more threads gain nothing. On a shared server they take the cores from other students.
"""

import ctypes
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy
import scipy


def openblas_functions(name: str) -> Iterator[Any]:
    """Yield a function from each copy of OpenBLAS that the wheels of NumPy and SciPy bring."""
    for package in (numpy, scipy):
        home = Path(package.__path__[0])
        for folder in (home.with_suffix(".libs"), home / ".dylibs"):
            for library in map(ctypes.CDLL, map(str, folder.glob("*openblas*"))):
                symbols = (f"scipy_openblas_{name}{ending}" for ending in ("", "64_"))
                yield from (getattr(library, symbol) for symbol in symbols if hasattr(library, symbol))


def use_one_thread() -> None:
    """Leave the number alone if the user has chosen it. Setting the variable is too late once NumPy is imported."""
    if not os.environ.keys() & {"OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"}:
        for set_threads in openblas_functions("set_num_threads"):
            set_threads(1)
