"""The ways in which a model can fail."""


class ModelError(ValueError):
    """Something is wrong with a model, or with what was asked of it."""

    def _render_traceback_(self) -> list[str]:
        """A notebook shows the message alone, which is about the model and not about the solver's code."""
        return [f"{type(self).__name__}: {self}"]


class Dependent(ModelError):
    """Some equation adds nothing to the others."""


class Indeterminate(ModelError):
    """Many stable paths satisfy the equations."""


class NoStableSolution(ModelError):
    """Every path that satisfies the equations explodes."""


class NoSteadyState(ModelError):
    """The model has no point of rest, or none was found."""


class NotConverged(ModelError):
    """An iteration stopped without a solution."""


# Findings about an economy, as opposed to mistakes in the input, each in a few words.
FAILURES: dict[type[Exception], str] = {
    Indeterminate: "indeterminate",
    NoStableSolution: "no stable solution",
    NoSteadyState: "no steady state",
    NotConverged: "no solution found",
}
