"""Which method serves which model, and the steps that every interval goes through."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import fields
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from bslib import checks
from bslib.arrays import Array, Seed
from bslib.intervals import Rule
from bslib.methods import bootstrap, cbc_bootstrap, forms, gpq, likelihood
from bslib.methods.bayes import BayesMethod
from bslib.methods.fiducial import FiducialMethod
from bslib.methods.form_bayes import FormBayesMethod
from bslib.methods.likelihood import LikelihoodMethod
from bslib.models.birnbaum_saunders import BirnbaumSaunders
from bslib.models.fitting import fit_sample
from bslib.models.forms import FORMS, ExponentialForm, fit_form
from bslib.quantities import Quantity
from bslib.results import Interval
from bslib.samples import Sample

Method: TypeAlias = (
    str | FiducialMethod | BayesMethod | FormBayesMethod | LikelihoodMethod | None
)
Draw: TypeAlias = Callable[[Sample, int, np.random.Generator], BirnbaumSaunders]

MODEL = "birnbaum-saunders"
LEAST_DRAWS, MOST_DRAWS = 40, 5_000_000

DRAWS: dict[str, Draw] = {
    "gpq": gpq.draw,
    "fiducial": FiducialMethod().draw,
    "bayes": BayesMethod().draw,
    "cbc-bootstrap": cbc_bootstrap.draw,
    "bootstrap": bootstrap.draw,
}
LIMITS = {"likelihood": LikelihoodMethod().limits, "wald": likelihood.wald}
FORM_DRAWS = {
    "gpq": forms.pivots,
    "bayes": FormBayesMethod().draw,
    "bootstrap": forms.bootstrap,
}
_NAMES = {
    FiducialMethod: "fiducial",
    BayesMethod: "bayes",
    FormBayesMethod: "bayes",
    LikelihoodMethod: "likelihood",
}


def _name(method: Any, model: str, allowed: Collection[str], options: Any) -> str:
    """Return the name of a method, if it is a string or `options` that `model` has."""
    name = _NAMES[type(method)] if isinstance(method, options) else method
    if not isinstance(name, str) or name not in allowed:
        raise ValueError(
            f"method {method!r} is not available here for the {model} model; "
            f"the methods that are: {', '.join(map(repr, allowed))}"
        )
    return name


def _describe(method: Any, name: str) -> str:
    """Name a method together with each option that is not the default."""
    changed = [
        f"{field.name}={getattr(method, field.name)}"
        for field in (() if isinstance(method, str) else fields(method))
        if not np.array_equal(getattr(method, field.name), field.default)  # type: ignore[arg-type]
    ]
    return f"{name} ({', '.join(changed)})" if changed else name


def _require_complete(samples: Sequence[Sample], what: str) -> None:
    for sample in samples:
        if sample.censored:
            raise ValueError(
                f"{sample.label} has run-outs, and {what} needs complete data. "
                f"Use method='likelihood' with the {MODEL} model"
            )


def _require_equal_tails(rule: Rule, name: str) -> None:
    if rule.kind != "equal-tailed":
        raise ValueError(
            f"interval={rule.kind!r} is made from draws, and method {name!r} makes "
            "none. Use interval='equal-tailed', or a method such as 'gpq'"
        )


def draw(
    samples: Sequence[Sample], method: Any, n_draws: int, rng: Seed
) -> list[BirnbaumSaunders]:
    """Draw the parameters of each sample in turn."""
    name = _name(method, MODEL, DRAWS, FiducialMethod | BayesMethod)
    _require_complete(samples, f"method {name!r}")
    n_draws = checks.count(n_draws, "n_draws", LEAST_DRAWS, MOST_DRAWS)
    sampler, source = getattr(method, "draw", DRAWS[name]), checks.generator(rng)
    return [sampler(sample, n_draws, source) for sample in samples]


def infer(
    quantity: Quantity,
    samples: Sequence[Sample],
    model: str | ExponentialForm,
    method: Any,
    rule: Rule,
    n_draws: int,
    rng: Seed,
) -> Interval:
    """Take checked samples to an interval."""
    n_draws = checks.count(n_draws, "n_draws", LEAST_DRAWS, MOST_DRAWS)
    if not isinstance(model, ExponentialForm):
        checks.choice(model, "model", [MODEL, *FORMS])
        model = FORMS.get(model, MODEL)
    draws: Array | None = None
    if isinstance(model, ExponentialForm):
        has_pivots = model in FORMS.values()
        method = ("gpq" if has_pivots else "wald") if method is None else method
        allowed = [
            name for name in (*FORM_DRAWS, "wald") if has_pivots or name != "gpq"
        ]
        name = _name(method, model.name, allowed, FormBayesMethod)
        _require_complete(samples, f"the {model.name} model")
        x, y = samples
        estimate = special.expit(fit_form(model, x, y)[1])
        if name == "wald":
            _require_equal_tails(rule, name)
            limits = forms.wald(model, x, y, rule)
        else:
            rule.require_draws(n_draws)
            sampler = getattr(method, "draw", FORM_DRAWS[name])
            draws = special.expit(sampler(model, x, y, n_draws, checks.generator(rng)))
    else:
        if method is None:
            method = "likelihood" if any(s.censored for s in samples) else "gpq"
        options = FiducialMethod | BayesMethod | LikelihoodMethod
        name = _name(method, MODEL, [*DRAWS, *LIMITS], options)
        if name in LIMITS:
            _require_equal_tails(rule, name)
            limits = getattr(method, "limits", LIMITS[name])(quantity, samples, rule)
            if name == "likelihood" and any(s.censored for s in samples):
                method = LikelihoodMethod(modified=False)
        else:
            rule.require_draws(n_draws)
            with np.errstate(over="ignore"):
                draws = quantity.value(*draw(samples, method, n_draws, rng))
        with np.errstate(over="ignore"):
            estimate = quantity.value(*map(fit_sample, samples))

    title = quantity.template.format(*(sample.name for sample in samples))
    if not np.isfinite(estimate) or (
        draws is not None and not np.isfinite(draws).all()
    ):
        raise ValueError(f"{title} is too large for floating point: check the units")
    if draws is not None:
        draws.flags.writeable = False
        limits = rule.limits(draws, estimate)
    low, high = rule.confine(*limits, quantity.bounds)
    return Interval(
        estimate=float(estimate),
        low=low,
        high=high,
        quantity=title,
        model=getattr(model, "name", MODEL),
        method=_describe(method, name),
        interval=rule.kind,
        confidence_level=rule.level,
        alternative=rule.alternative,
        draws=draws,
    )
