"""Go through a file's statements in order, up to its first computing command."""

import re
from collections.abc import Callable
from functools import cache

import sympy as sp

from dsgelib.engine.compiler.screening import MOST_EQUATIONS
from dsgelib.engine.kinds.standard import Model
from dsgelib.errors import ModelError
from dsgelib.errors.doubts import held_back, warn

from . import estimated, shocks
from .declarations import declare
from .matlab import Matlab
from .scanner import Scanner, Statement
from .source import Refused, at
from .state import FORESEEN, PARAMETER, SHOCK, VARIABLE, State
from .steady_block import assignments, parameters_set

MOST_STEADIES = 100


def _words(text: str) -> set[str]:
    return set(text.split())


DECLARATIONS = {VARIABLE, SHOCK, FORESEEN, PARAMETER, "predetermined_variables"}
BLOCKS = _words("model steady_state_model initval endval shocks estimated_params estimated_params_init verbatim")
FORESIGHT = _words("""simul perfect_foresight_setup perfect_foresight_solver
    perfect_foresight_with_expectation_errors_setup perfect_foresight_with_expectation_errors_solver""")
COMPUTING = FORESIGHT | _words("""stoch_simul estimation method_of_moments extended_path forecast conditional_forecast
    identification dynare_sensitivity sensitivity calib_smoother shock_decomposition realtime_shock_decomposition
    initial_condition_decomposition bvar_density bvar_forecast prior_function posterior_function""")
# These only print, or prepare for a command that has not come yet.
IDLE = _words("""check model_info model_diagnostics varobs varexobs periods dsample model_local_variable unit_root_vars
    planner_objective osr_params save_params_and_steady_state print_bytecode_dynamic_model print_bytecode_static_model
    write_latex_dynamic_model write_latex_static_model write_latex_original_model write_latex_steady_state_model
    compilation_setup histval_file""")
IDLE_BLOCKS = _words("""histval mshocks estimated_params_bounds observation_trends deterministic_trends optim_weights
    osr_params_bounds shock_groups init2shocks moment_calibration irf_calibration matched_moments epilogue
    conditional_forecast_paths filter_initial_state heteroskedastic_shocks""")
# Dynare applies these to the whole file, wherever they stand.
TIMELESS = _words(
    "model steady_state_model predetermined_variables change_type ramsey_model model_replace model_remove"
)

_REASONS = {
    "ramsey_model ramsey_policy ramsey_constraints discretionary_policy osr": "asks for optimal policy. Write a rule, "
    "or the planner's first-order conditions as lesson 16 does, into the model block",
    "occbin_constraints occbin_setup occbin_solver": "is for OccBin. Write the bound with max(), for perfect_foresight",
    "load_params_and_steady_state initval_file set_time data": "needs another file. Write its values into this one",
    "external_function": "names a MATLAB function, and none is run. Write its formula into the model block",
    "trend_var log_trend_var": "has Dynare remove trends. Write the model in stationary variables",
    "homotopy_setup": "moves parameters during a search. Give them their final values, and remove the block",
    "sigma_e": "is an old way to give variances. Use a shocks block",
    "change_type var_remove model_replace model_remove model_options": "rewrites the model. Write it as it should be",
    "pac_model var_model var_expectation_model trend_component_model": "is not read. Write out its expectations",
}
REFUSED = {word: reason for words, reason in _REASONS.items() for word in words.split()}

_OTHER_RESPONSES = {
    "loglinear": "so Dynare reports responses in logs. The model is in levels: use irf(shock, percent=True) / 100",
    "relative_irf": "so Dynare reports 100 times the response to a shock of 1. Here it is to one standard deviation",
}
_NO_PATH = (
    "the file's own path is left out, and the model rests where that path ends. Each shock has size 1, so give "
    "perfect_foresight the file's values less the shock's resting level, and any other start as initial=."
)


class Reading:
    """``build`` makes a model of a state. It is needed on the way if the file uses the results of ``steady``."""

    def __init__(self, scanner: Scanner, build: Callable[[State], Model]) -> None:
        self.state, self._scanner, self._build = State(), scanner, build
        self._matlab, self._estimated = Matlab(self.state), list[Statement]()

    def read(self) -> State:
        while (name := self._scanner.next_word()) is not None:
            word = name.lower()
            if name in self.state.kinds:
                self._assign(self._scanner.statement())
            elif word in COMPUTING:
                self._finish(word, self._scanner.statement())
                return self.state
            elif word in REFUSED:
                with at(*self._scanner.skip(name).lines):
                    raise Refused(f"{name} {REFUSED[word]}.")
            elif word in DECLARATIONS:
                statement = self._scanner.statement()
                with at(*statement.lines):
                    declare(self.state, word, statement)
            elif word in BLOCKS | IDLE_BLOCKS:
                self._block(word, self._scanner.statement())
            elif word == "steady":
                self._steady(self._scanner.statement(), keeps_levels=True)
            elif word == "resid":  # to Dynare 5 a MATLAB function, which needs no semicolon
                self._steady(self._scanner.skip(r"\w+([ \t]*\([^()\n]*\))?"), keeps_levels=False)
            elif word in IDLE or (word in ("std", "corr") and self._scanner.is_at(r"\w+\([\w, ]*\)\.(prior|options)")):
                self._scanner.statement()
            else:
                self._matlab.read(self._scanner.matlab())
        estimated.fill_in(self.state, self._estimated, shocks_too=False)
        return self.state

    def _assign(self, statement: Statement) -> None:
        if re.match(r"\w+\s*\.\s*(prior|options)\b", statement.text):
            return
        ((name, tree, lines),) = assignments([statement])
        with at(*lines):
            self._matlab.require_certain(f"the value of {name}")
            self.state.assign(self.state.require(name, PARAMETER), self.state.value(tree, lines), lines[0])

    def _block(self, word: str, head: Statement) -> None:
        state, body = self.state, self._scanner.block(head, is_matlab=word == "verbatim")
        with at(*head.lines):
            if not re.fullmatch(r"\w+\s*(\(.*\)\s*)?", head.text, re.S):
                raise Refused(f"{word} needs a semicolon after it.")
            if word in ("initval", "endval", "shocks"):
                self._matlab.require_certain(word)
            if word == "steady_state_model" and state.steady_block:
                raise Refused("there is a steady_state_model block already. Join the two.")
            if word == "verbatim":
                for statement in body:
                    self._matlab.read(statement)
            elif word == "shocks":
                shocks.read_block(state, head, body)
            elif word == "model":
                state.model = [*(state.model or [head]), *body]
                if sum(not one.text.startswith("#") for one in state.model[1:]) > MOST_EQUATIONS:
                    raise Refused(f"a model may have up to {MOST_EQUATIONS:,} equations, and this has more.")
            elif word == "steady_state_model":
                state.steady_block = [head, *body]
                if state.steadies and any(map(state.is_in_use, parameters_set(state))):
                    raise Refused(
                        "Dynare has run this block already, at the command above it. Move it up, before that."
                    )
            elif word in ("initval", "endval"):
                self._levels(list(body))
            else:
                self._estimated += [entry for entry in body if word in BLOCKS]

    def _levels(self, statements: list[Statement]) -> None:
        for name, tree, lines in assignments(statements):
            with at(*lines):
                self.state.levels[self.state.require(name, VARIABLE, SHOCK, FORESEEN)] = self.state.value(tree, lines)
                self.state.computed.pop(name, None)
                self.state.outdated.pop(name, None)
                if self.state.kinds[name] != VARIABLE:
                    self.state.outdate()

    def _steady(self, statement: Statement, keeps_levels: bool) -> None:
        """From here on, a variable's name stands for its steady state, and the block's parameters have their values."""
        self.state.steadies += 1
        if self.state.steadies > MOST_STEADIES:
            raise ModelError(
                statement.lines[0].says(f"a file may call steady {MOST_STEADIES} times. Take longer steps.")
            )
        then, is_certain = self.state.copy(), not self._matlab.opened
        model = cache(lambda: self._build(then))

        def computed(name: str) -> float:
            if not (is_certain and then.model):
                raise Refused(f"{name} is used as {statement.lines[0].says('computes it')}. Give its value instead.")
            with held_back():
                return (model().steady_state() if then.kinds[name] == VARIABLE else model().parameters)[name]

        names = [*parameters_set(then), *(then.names(VARIABLE) if keeps_levels else ())]
        self.state.computed |= dict.fromkeys(names, computed)

    def _finish(self, word: str, command: Statement) -> None:
        state, line = self.state, command.lines[0]
        options, _, listed = command.text[len(word) :].rpartition(")")
        chosen = set(re.findall(r"\w+", re.sub(r"'[^']*'", "", options.lower())))
        with at(line):
            self._matlab.require_certain(word, may_repeat=True)
            if other := chosen & {"partial_information", "lmmcp"}:
                raise Refused(f"the option {min(other)} makes this another model, and is not read. Remove it.")
        for option in sorted(chosen & _OTHER_RESPONSES.keys()):
            warn(line.says(f"{word} has the option {option}, {_OTHER_RESPONSES[option]}."))
        state.featured = [name for name in re.findall(r"\w+", listed) if state.kinds.get(name) == VARIABLE]
        estimated.fill_in(state, self._estimated, shocks_too=word == "estimation")
        if word in FORESIGHT and not state.sizes and state.names(SHOCK):
            state.sizes = dict.fromkeys(state.names(SHOCK), sp.S.One)
            warn(line.says(_NO_PATH))
        if later := self._scanner.still_to_come(TIMELESS):
            warn(
                later.says(
                    f"this follows {word} and is ignored, although Dynare applies it. If it matters, move it up."
                )
            )
