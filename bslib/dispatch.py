"""The steps that every interval goes through: validate, compute, then word."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy import special

from bslib import checks, plausible
from bslib.cautions import ModelWarning, warn
from bslib.checks import Seed
from bslib.intervals import Rule
from bslib.methods.likelihood import Found, usable_profile
from bslib.methods.table import PLAUSIBLE, Entry, Method, Model, choose
from bslib.models.experiment import Experiment, side_by_side
from bslib.models.fitting import fit_sample
from bslib.models.forms import FittedForm, fit_form
from bslib.models.lifetime import Lifetime
from bslib.models.loglife import Likelihood
from bslib.quantities import Quantity
from bslib.results import Interval
from bslib.samples import Sample
from bslib.units import unit_cautions

LEAST_DRAWS, MOST_DRAWS = 40, 5_000_000
Outcome: TypeAlias = Interval | ValueError
AT_ODDS = (
    "the method puts this quantity almost wholly to one side of its estimate. That "
    "happens with an outlier or a poor model, with very few data, or with a strong "
    "prior: check the model with goodness_of_fit and plots.probability"
)
BY_DEFAULT = (
    "this form has no pivot, so the limits are Wald's, which promise too much for a "
    "small sample or an R near 1. Check them with coverage, and give method='wald' "
    "or another method to make the choice your own"
)


@dataclass(frozen=True)
class Analysis:
    """A checked request: what to estimate, under which model, and how."""

    quantity: Quantity
    title: str
    model: Model
    method: Entry
    rule: Rule

    def of_experiment(self, data: Experiment) -> list[Outcome]:
        """Answer for every data set at once, by a method that works on the profile."""
        return self.of_fits([Likelihood(f, data) for f in self.model.families])

    def of_fits(self, likelihoods: Sequence[Likelihood]) -> list[Outcome]:
        """Do the same, given the likelihood of each of the model's families."""
        if self.model.name != PLAUSIBLE:
            return self.of_likelihood(likelihoods[0])
        return plausible.outermost(likelihoods, self.of_likelihood)

    @np.errstate(all="ignore")  # searches overflow harmlessly, and check what they find
    def of_likelihood(self, likelihood: Likelihood) -> list[Outcome]:
        """Answer for every data set under one family."""
        profile, errors = usable_profile(likelihood, self.quantity, self.title)
        found = iter(self.method.compute(profile, self.rule) if profile else ())
        name = likelihood.family.name
        return [
            errors.get(i) or self.worded(next(found), name) for i in likelihood.rows
        ]

    def of_samples(self, samples: Sequence[Sample], n_draws: int, rng: Seed) -> Outcome:
        """Answer for one data set, by any method."""
        method, form = self.method, self.model.form
        if method.gives == "profile":
            return self.of_experiment(side_by_side(samples, self.model.common_shape))[0]
        if form is None:
            fits = [fit_sample(sample, self.model.families[0]) for sample in samples]
            drawn = draw(method, samples, n_draws, rng, self.rule.tail)
            return self.of_draws(fits, drawn)
        return self.of_form(fit_form(form, *samples), n_draws, rng)

    def of_form(self, fitted: FittedForm, n_draws: int, rng: Seed) -> Outcome:
        """Answer for R from a fitted exponential form."""
        method, estimate = self.method, special.expit(fitted.logit)
        if method.gives == "limits":
            found = Found(estimate, *method.compute(fitted, self.rule))
        else:
            logits = method.compute(fitted, n_draws, checks.generator(rng))
            draws = special.expit(logits)
            found = Found(estimate, *self.rule.limits(draws, estimate), draws)
        return self.worded(found, self.model.name)

    @np.errstate(over="ignore", invalid="ignore")
    def of_draws(self, fits: Sequence[Lifetime], drawn: Sequence[Lifetime]) -> Outcome:
        """Answer from the fitted distributions and draws of them."""
        estimate, draws = self.quantity.value(*fits), self.quantity.value(*drawn)
        if not np.isfinite(draws).all():
            return ValueError(
                f"some draws of {self.title} are too large for floating point: check "
                "the units, or use method='likelihood'"
            )
        found = Found(estimate, *self.rule.limits(draws, estimate), draws)
        return self.worded(found, self.model.name)

    def worded(self, found: Found, model: str) -> Outcome:
        """Check what a method found, and make a result of it."""
        estimate, low, high, draws, form, cautions = found
        if not np.isfinite(estimate):
            return ValueError(
                f"{self.title} is too large for floating point: check the units"
            )
        if np.isnan(low) or np.isnan(high):
            return ValueError(
                "the constrained maximum of the likelihood could not be found: "
                "the data say too little about this quantity"
            )
        low, high = self.rule.confine(low, high, self.quantity.bounds)
        if draws is None:
            at_odds = self.rule.tail <= 0.1 and not low <= estimate <= high
        else:
            sides = (
                np.count_nonzero(v) for v in (draws <= estimate, draws >= estimate)
            )
            at_odds = bool(min(sides) < 0.05 * draws.size)
        return Interval(
            estimate=float(estimate),
            low=low,
            high=high,
            quantity=self.title,
            model=model,
            method=self.method.title + form,
            interval=self.rule.kind,
            confidence_level=self.rule.level,
            alternative=self.rule.alternative,
            draws=draws,
            kind=self.quantity.kind,
            cautions=(*cautions, AT_ODDS) if at_odds else cautions,
        )


def prepare(
    quantity: Quantity,
    names: Sequence[str],
    model: Model,
    method: Entry,
    rule: Rule,
    n_draws: int = 10_000,
) -> Analysis:
    """Check that the limits asked for suit the method."""
    n_draws = checks.count(n_draws, "n_draws", LEAST_DRAWS, MOST_DRAWS)
    if method.gives in ("parameters", "logits"):
        rule.require_draws(n_draws)
    elif rule.kind != "equal-tailed":
        raise ValueError(
            f"interval={rule.kind!r} is made from draws, and method {method.name!r} "
            "makes none. Use interval='equal-tailed', or a method such as 'gpq'"
        )
    return Analysis(quantity, quantity.template.format(*names), model, method, rule)


def first_censored(samples: Sequence[Sample]) -> str:
    """Return the label of the first censored sample, if there is one."""
    return next((sample.label for sample in samples if sample.censored), "")


def draw(
    method: Entry, samples: Sequence[Sample], n_draws: int, rng: Seed, tail: float
) -> list[Lifetime]:
    """Draw the parameters of each sample in turn, from one stream of random numbers."""
    n_draws = checks.count(n_draws, "n_draws", LEAST_DRAWS, MOST_DRAWS)
    source = checks.generator(rng)
    for sample in samples if method.check else ():
        method.check(sample, tail)  # type: ignore[misc]
    return [method.compute(sample, n_draws, source) for sample in samples]


def deliver(outcome: Outcome, *cautions: str) -> Interval:
    """Raise an error, or return a result with a warning for each of its cautions."""
    if isinstance(outcome, ValueError):
        raise outcome
    if cautions:
        outcome = replace(outcome, cautions=(*cautions, *outcome.cautions))
    for caution in outcome.cautions:
        warn(f"{outcome.quantity}: {caution}", ModelWarning)
    return outcome


def infer(
    quantity: Quantity,
    samples: Sequence[Sample],
    model: Model,
    method: Method,
    rule: Rule,
    n_draws: int,
    rng: Seed,
) -> Interval:
    """Take checked samples to an interval."""
    entry = choose(method, model, first_censored(samples))
    analysis = prepare(quantity, [s.name for s in samples], model, entry, rule, n_draws)
    cautions = [*unit_cautions(samples)] if quantity.one_unit else []
    if method is None and entry.gives == "limits":
        cautions.append(BY_DEFAULT)
    return deliver(analysis.of_samples(samples, int(n_draws), rng), *cautions)
