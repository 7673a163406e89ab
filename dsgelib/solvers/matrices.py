"""Checks on the matrices that a reader types in for one of the textbook methods."""

from typing import Any

import numpy as np

from .errors import ModelError


def conforming(shapes: dict[str, str], given: dict[str, Any]) -> list[np.ndarray]:
    """Return arrays in the order of ``shapes``, which has a letter for each dimension. None stands for zeros."""
    arrays: dict[str, np.ndarray] = {}
    sizes: dict[str, tuple[int, str]] = {}
    for name, value in given.items():
        if value is None:
            continue
        try:
            arrays[name] = np.atleast_2d(np.array(value, dtype=float))
        except (TypeError, ValueError):
            raise ModelError(f"{name} must be a matrix of numbers, such as [[1, 0], [0, 1]].") from None
        if arrays[name].ndim != 2 or not np.isfinite(arrays[name]).all():
            raise ModelError(f"{name} must have two dimensions and finite entries.")
        for letter, size, side in zip(shapes[name], arrays[name].shape, ("rows", "columns"), strict=True):
            if sizes.setdefault(letter, (size, name))[0] != size:
                raise ModelError(f"{name} has {size} {side}, but needs {sizes[letter][0]} to fit {sizes[letter][1]}.")
    empty = {name: np.zeros([sizes.get(letter, (0,))[0] for letter in shape]) for name, shape in shapes.items()}
    return list((empty | arrays).values())
