"""Simulated tests, analysed one by one or all at once."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bslib import inference, quantities
from bslib.cautions import collecting
from bslib.dispatch import Analysis, Outcome, prepare
from bslib.intervals import Rule
from bslib.methods.table import as_model, choose
from bslib.models.experiment import side_by_side
from bslib.models.families import BIRNBAUM_SAUNDERS
from bslib.quantities import Quantity
from bslib.results import Interval
from bslib.samples import Censored, Data, as_samples, join

# For each of bslib's functions: the roles of its samples, and its quantity.
_FUNCTIONS: dict[Any, tuple[Sequence[str], Callable[[dict[str, Any]], Quantity]]] = {
    inference.variance_ratio: ("xy", lambda _: quantities.VARIANCE_RATIO),
    inference.cv_ratio: ("xy", lambda _: quantities.CV_RATIO),
    inference.stress_strength: (
        ("stress", "strength"),
        lambda _: quantities.RELIABILITY,
    ),
    inference.life_quantile: ("x", lambda given: quantities.quantile(given["p"])),
    inference.life_ratio: ("xy", lambda given: quantities.life_ratio(given["p"])),
    inference.survival: ("x", lambda given: quantities.survival(given["life"])),
}
_BOUNDS = {"greater": "lower bounds", "less": "upper bounds"}


class Replication(NamedTuple):
    """What is kept of one simulated test."""

    text: str  # a title, or the error
    values: tuple[float, ...] = ()  # the estimate and the limits, if there are any
    warned: bool = False


def _arguments(function: Any, options: dict[str, Any]) -> dict[str, Any]:
    """Fill in the defaults of a call to one of bslib's functions."""
    call = inspect.signature(function).bind_partial(**options)
    call.apply_defaults()
    return {"p": None, "life": None} | call.arguments


def true_value(
    function: Callable[..., Interval], populations: Sequence[Any], **options: Any
) -> float:
    """Return the value that one of bslib's functions is trying to estimate."""
    if function not in _FUNCTIONS:
        raise ValueError("give truth= for a function that is not one of bslib's own")
    roles, quantity = _FUNCTIONS[function]
    if len(populations) != len(roles):
        raise ValueError(
            f"{function.__name__} needs {len(roles)} populations, "
            f"not {len(populations)}"
        )
    with np.errstate(invalid="ignore"):
        value = float(quantity(_arguments(function, options)).value(*populations))
    if not np.isfinite(value):
        raise ValueError(f"these populations have no finite {function.__name__}")
    return value


def batched(function: Any, options: dict[str, Any], censored: bool) -> Analysis | None:
    """Return the analysis that a call asks for, if it can take many data sets at once.

    If any data set may be censored, all get the method that a censored one would.
    """
    if function not in _FUNCTIONS:
        return None
    roles, quantity = _FUNCTIONS[function]
    given, forms = _arguments(function, options), function is inference.stress_strength
    try:
        model = as_model(given["model"], given.get("common_shape", False), forms)
        method = choose(given["method"], model, "a sample" if censored else "")
    except ValueError:
        if censored:  # some data sets might be complete by chance, and hide the error
            raise
        return None
    if method.gives != "profile":
        return None
    rule = Rule(given["interval"], given["confidence_level"], given["alternative"])
    return prepare(quantity(given), roles, model, method, rule, given["n_draws"])


def analyse_together(
    analysis: Analysis, datasets: Sequence[Sequence[Data]], roles: Sequence[str] = "xy"
) -> list[Outcome]:
    """Analyse data sets of the same sizes in one pass."""
    outcomes: dict[int, Outcome] = {}
    checked = {}
    for i, data in enumerate(datasets):
        try:
            checked[i] = as_samples(data, roles)
        except ValueError as error:
            outcomes[i] = error
    if checked:
        stacks = [join(each, np.array) for each in zip(*checked.values(), strict=True)]
        together = side_by_side(stacks, analysis.model.common_shape)
        outcomes |= zip(checked, analysis.of_experiment(together), strict=True)
    return [outcomes[i] for i in range(len(datasets))]


@dataclass(frozen=True, eq=False)
class Replicator:
    """Runs replications by number. Each number has its own random stream."""

    function: Callable[..., Interval]
    options: dict[str, Any]
    populations: Sequence[Any]
    sizes: Sequence[int]
    stops: Sequence[float | None]
    entropy: int

    def run(self, numbers: range) -> list[Replication]:
        """Run the replications that have these numbers."""
        streams = [np.random.default_rng([self.entropy, number]) for number in numbers]
        analysis = batched(self.function, self.options, any(self.stops))
        if analysis is None:
            return [self._alone(rng) for rng in streams]
        datasets, roles = (
            list(map(self._simulate, streams)),
            _FUNCTIONS[self.function][0],
        )
        return [
            _kept(outcome) for outcome in analyse_together(analysis, datasets, roles)
        ]

    def _simulate(self, rng: np.random.Generator) -> list[Data]:
        samples: list[Data] = []
        for life, n, stop in zip(self.populations, self.sizes, self.stops, strict=True):
            x = life.rvs(n, random_state=rng)
            try:
                samples.append(Censored(np.minimum(x, stop), x > stop) if stop else x)
            except ValueError:  # these are no lives: the analysis will say why
                samples.append(x)
        return samples

    def _alone(self, rng: np.random.Generator) -> Replication:
        samples = self._simulate(rng)
        with collecting() as said:
            try:
                outcome: Outcome = self.function(*samples, rng=rng, **self.options)
            except ValueError as error:
                outcome = error
        return _kept(outcome, bool(said))


def _kept(result: Outcome, warned: bool = False) -> Replication:
    if isinstance(result, ValueError):
        return Replication(str(result), warned=warned)
    method = result.method.partition(" (r* for")[0]  # the form follows the data
    # A reader's own function may return an object with only the fields that it needs.
    name = getattr(result, "model", BIRNBAUM_SAUNDERS.name)
    model = "" if name == BIRNBAUM_SAUNDERS.name else f", {name} model"
    limits = f"{result.interval} limits"
    if side := _BOUNDS.get(getattr(result, "alternative", "")):
        limits = side if result.interval == "equal-tailed" else f"basic {side}"
    return Replication(
        f"{100 * result.confidence_level:.10g}% {method} {limits} "
        f"for {result.quantity}{model}",
        (result.estimate, result.low, result.high),
        warned or bool(getattr(result, "cautions", ())),
    )
