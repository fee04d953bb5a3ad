"""Intervals that need no draws: the likelihood root, and Wald's approximation to it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from bslib import checks
from bslib.checks import Array
from bslib.intervals import Rule
from bslib.methods import modification
from bslib.methods.limits import find_limits
from bslib.methods.profile import Profile
from bslib.models.fitting import refusals
from bslib.models.loglife import Likelihood
from bslib.quantities import Quantity

LEAST_SHAPE = 1e-6  # below this, rounding spoils the quantity's numerical derivatives
LEAST_ERROR = 1e-9  # and so it does below this standard error
ROUGH = (
    "the small-sample correction r* breaks down at the {} limit, which is therefore "
    "rough: the data are too few, or too unlike the model. Set another model beside it"
)


class Found(NamedTuple):
    """What a method found for one data set, before the limits are confined."""

    estimate: float
    low: float
    high: float
    draws: Array | None = None
    form: str = ""  # words to follow the method's name
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class LikelihoodMethod:
    """Options for ``method="likelihood"``.

    Parameters
    ----------
    modified : bool, optional
        False inverts the first-order likelihood root r. Otherwise the modified root r*
        is inverted, in the form that suits how each sample was stopped. For censored
        data, the result's ``method`` names that form.

    References
    ----------
    Fraser, Reid and Wu (1999); Skovgaard (1996) for fixed stops; Severini (1999) for
    inspections. See “Which interval to use” and “Run-outs” in the book.

    Examples
    --------
    >>> import bslib
    >>> bearings = bslib.load_dataset("bearings")
    >>> plain = bslib.LikelihoodMethod(modified=False)
    >>> for method in (plain, "likelihood"):
    ...     print(round(bslib.life_quantile(bearings, 0.1, method=method).low))
    106
    98
    """

    modified: bool | None = None

    def __post_init__(self) -> None:
        checks.flag(self.modified, "modified", optional=True)

    def __call__(self, profile: Profile, rule: Rule) -> list[Found]:
        """Find where the root crosses the normal quantiles."""
        modified, rows = self.modified in (None, True), profile.rows
        asked = [rule.alternative != "less", rule.alternative != "greater"]
        targets = special.ndtri(rule.tail) * np.array([-1, 1])[asked]
        ends = np.full((2, rows.size), [[-np.inf], [np.inf]])
        rough = np.zeros(ends.shape, dtype=bool)
        every, target = np.tile(rows, targets.size), np.repeat(targets, rows.size)
        found = find_limits(profile, every, target, modified)
        ends[asked], rough[asked] = (v.reshape(-1, rows.size) for v in found)
        values = profile.quantity.from_working(np.array([profile.estimate, *ends]))
        data, sides = profile.likelihood.data, np.array(["lower", "upper"])
        return [
            Found(estimate, low, high)._replace(
                form=modification.describe(data, i) if modified else "",
                cautions=tuple(map(ROUGH.format, sides[rough[:, i]])),
            )
            for i, (estimate, low, high) in enumerate(values.T.tolist())
        ]


def wald(profile: Profile, rule: Rule) -> list[Found]:
    """Return the estimate ± z standard errors, on the quantity's working scale."""
    margin = -special.ndtri(rule.tail) * profile.standard_error
    values = profile.estimate[:, None] + np.outer(margin, [0, -1, 1])
    return [Found(*row) for row in profile.quantity.from_working(values).tolist()]


def usable_profile(
    likelihood: Likelihood, quantity: Quantity, title: str
) -> tuple[Profile | None, dict[int, ValueError]]:
    """Profile the data sets that can be, and say by row why the others cannot."""
    errors, sigma = refusals(likelihood), likelihood.fitted()[1]
    for row, cell in np.argwhere(sigma < LEAST_SHAPE).tolist():
        message = (
            f"{likelihood.data.labels[cell]} is too nearly constant for this method: "
            f"its log lives scatter by {sigma[row, cell]:.2g}, below {LEAST_SHAPE:g}. "
            "Use method='gpq'"
        )
        errors.setdefault(row, ValueError(message))
    while (rows := np.delete(likelihood.rows, list(errors))).size:
        profile = Profile(likelihood.take(rows), quantity)
        if not (faulty := np.flatnonzero(~(profile.standard_error > LEAST_ERROR))).size:
            return profile, errors
        for i in faulty:
            errors[int(rows[i])] = ValueError(
                f"{title} barely moves with the parameters, so rounding would decide "
                "its limits by this method. Use method='gpq'"
                if np.isfinite(profile.standard_error[i])
                else f"{title} is beyond floating point: check the units"
            )
    return None, errors
