"""What every model has, whatever solves it: parameter values, labels, and a way to change them."""

import copy
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd

from dsgelib.engine.compiler.calibration import Calibration
from dsgelib.engine.compiler.formulas import Values
from dsgelib.engine.compiler.targets import meet
from dsgelib.engine.labels import Label
from dsgelib.errors import FAILURES, ExplainsWhatItLacks, ModelError
from dsgelib.errors.arguments import as_dict, known_name, listing, name_of
from dsgelib.errors.doubts import Remark, held_back, warn

from .borders import crossings

Result = TypeVar("Result")


class Calibrated(ExplainsWhatItLacks):
    """A model at one calibration. It remembers what it has found there."""

    _lacks = {
        "to_dynare": "This model has no .mod form: Dynare has neither risk-adjusted linearization nor a distribution "
        "of firms. Only a Model, such as menu_cost('calvo'), can be exported."
    }

    def __init__(self, calibration: Mapping[Any, Any] | None, labels: Mapping[Any, str | Label] | None) -> None:
        self.labels = {
            name_of(name): label if isinstance(label, Label) else Label(str(label))
            for name, label in as_dict(labels, "labels").items()
        }
        self._calibration = self._before = Calibration(as_dict(calibration, "calibration"))
        self._found: dict[Any, Any] = {}

    @property
    def calibration(self) -> dict[str, Any]:
        """The calibration as given: numbers, expressions for the parameters that follow others, and targets."""
        return self._calibration.as_given()

    @property
    def parameters(self) -> pd.Series:
        """The value of every parameter, derived ones included."""
        values = self._with_steady_state() if self._calibration.backed_out else self._settled().values()
        return pd.Series({name: values[name] for name in self._calibration.entries}, dtype=float, name="value")

    def calibrate(self, /, **values: Any) -> Self:
        """Return the model with other parameter values. This one is unchanged, and nothing is compiled again.

        A value may be a target, as in ``psi=Eq(n.ss, 1 / 3)``: psi is then whatever makes the steady state meet it.
        """
        met = self._found["targets"].numbers if "targets" in self._found else None
        model = copy.copy(self)
        model._calibration, model._before, model._found = self._calibration.changed(values, met), self._calibration, {}
        return model

    def _settled(self) -> Calibration:
        """Return the calibration with a number for each parameter that has a target."""
        given = self._calibration
        if not given.targets:
            return given

        def at_rest(trial: dict[str, float]) -> Values:
            values = self.calibrate(**trial)._with_steady_state()
            levels = [name.removesuffix(".ss") for name in values if name.endswith(".ss")]
            for name in (name for target in given.targets.values() for name in target.inputs if name not in values):
                known_name(name.removesuffix(".ss"), levels, "variable")
            return values

        return self._once("targets", lambda: given.changed(meet(given.targets, given.starts, at_rest)))

    def _with_steady_state(self) -> Values:
        values = self._settled().values()
        values |= {f"{name}.ss": np.float64(level) for name, level in self.steady_state().items()}
        for name, formula in self._calibration.backed_out.items():
            values[name] = formula(values)
        return values

    def _idle_parameters(self) -> list[str]:
        """Return those on which no result depends."""
        return []

    def _logs(self) -> dict[str, bool | None]:
        """Say of some variables whether they are logs already. None is a doubt, and those left out are levels."""
        named = {name: True for name in self.variables if name.startswith("log_")}
        stated = {name: label.log for name, label in self.labels.items() if label.log is not None}
        return {**self._logs_by_use(), **named, **stated}

    def _logs_by_use(self) -> dict[str, bool | None]:
        return {}

    @property
    def variables(self) -> list[str]:
        raise NotImplementedError

    def steady_state(self) -> pd.Series:
        raise NotImplementedError

    def solve(self) -> Any:
        raise NotImplementedError

    def determinacy_map(self, /, **grids: Iterable[float]) -> pd.DataFrame:
        """Return the verdict at each pair of values of two parameters: the first along columns, the second down rows.

        A verdict is "unique", "indeterminate", "no stable solution" or "no steady state". The borders between the
        points are found too, and kept in ``attrs`` for `Map`, so a coarse grid draws well.
        """
        if len(grids) != 2:
            raise ModelError("Give the values of two parameters, as in determinacy_map(a=[0, 1, 2], b=[0.5, 0.9]).")
        (x, across), (y, up) = ((name, pd.Index(list(grid), name=name)) for name, grid in grids.items())

        def verdict(column: float, row: float) -> str:
            return self.calibrate(**{x: column, y: row})._verdict()

        with held_back() as doubts:
            verdicts = [[verdict(column, row) for column in across] for row in up]
            borders = tuple(crossings(verdict, list(across), list(up), verdicts))
        if serious := [doubt for doubt in doubts if not isinstance(doubt, Remark)]:
            warn(serious[0])
        table = pd.DataFrame(verdicts, index=up, columns=across, dtype=object)
        table.attrs["borders"] = borders
        return table

    def _verdict(self) -> str:
        try:
            self.solve()
        except tuple(FAILURES) as error:
            return FAILURES[type(error)]
        return "unique"

    def _once(self, key: Any, find: Callable[[], Result]) -> Result:
        if key not in self._found:
            self._found[key] = find()
        return self._found[key]

    def _undo_advice(self) -> str:
        old, new = self._before.numbers, self._calibration.numbers
        moved = [f"{name} = {value:.6g}" for name, value in new.items() if value != old.get(name)]
        return f" Try undoing the last change: {listing(moved, 8)}." if moved else ""
