"""Intervals that need no draws: the likelihood root, and Wald's approximation to it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from bslib.intervals import Rule
from bslib.methods.profile import NEAR, Profile
from bslib.models.fitting import fit_sample
from bslib.quantities import Quantity
from bslib.samples import Sample

LEAST_SHAPE = 1e-6  # below this, rounding spoils the quantity's numerical derivatives
REACH = 30.0  # a limit further than this from the estimate, in logs, counts as none


@dataclass(frozen=True, kw_only=True)
class LikelihoodMethod:
    """Options for ``method="likelihood"``.

    Parameters
    ----------
    modified : bool, optional
        True inverts the modified likelihood root r*, which needs complete data.
        False inverts the first-order root r. The default is r* where it applies.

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
        if self.modified not in (None, True, False):
            raise ValueError(f"modified is {self.modified!r}, not True, False or None")

    def limits(
        self, quantity: Quantity, samples: Sequence[Sample], rule: Rule
    ) -> tuple[float, float]:
        """Find where the root crosses the normal quantiles.

        :meta private:
        """
        censored = [sample.label for sample in samples if sample.censored]
        if self.modified and censored:
            raise ValueError(
                f"{censored[0]} has run-outs, and r* needs complete data: "
                "use method='likelihood', which then inverts the first-order root"
            )
        modified = not censored and self.modified in (None, True)
        profile, z = _profile(quantity, samples), -special.ndtri(rule.tail)
        low = -np.inf if rule.alternative == "less" else _invert(profile, z, modified)
        high = (
            np.inf if rule.alternative == "greater" else _invert(profile, -z, modified)
        )
        return quantity.from_working(low), quantity.from_working(high)


def wald(
    quantity: Quantity, samples: Sequence[Sample], rule: Rule
) -> tuple[float, float]:
    """Return the estimate ± z standard errors, on the quantity's working scale."""
    profile = _profile(quantity, samples)
    psi, margin = (
        profile.estimate[0],
        -special.ndtri(rule.tail) * profile.standard_error[0],
    )
    with np.errstate(over="ignore"):
        return quantity.from_working(psi - margin), quantity.from_working(psi + margin)


def _profile(quantity: Quantity, samples: Sequence[Sample]) -> Profile:
    fits = [fit_sample(sample) for sample in samples]
    for sample, fitted in zip(samples, fits, strict=True):
        if fitted.alpha < LEAST_SHAPE:
            raise ValueError(
                f"{sample.label} is too nearly constant for this method: alpha is "
                f"{fitted.alpha:.2g}, below {LEAST_SHAPE:g}. Use method='gpq'"
            )
    lives = [sample.values[None] for sample in samples]
    return Profile(quantity, lives, [sample.runout[None] for sample in samples], fits)


def _invert(profile: Profile, target: float, modified: bool) -> float:
    """Return the ψ nearest the estimate whose root is `target`, or ±∞ if none is."""
    estimate, error = float(profile.estimate[0]), float(profile.standard_error[0])
    # Both are keyed by the distance from the estimate, in standard errors.
    maxima, roots = {0.0: profile.origin}, dict[float, float]()

    def root(distance: float, retries: int = 8) -> float:
        if distance not in roots:
            start = min(maxima, key=lambda known: abs(known - distance))
            psi = np.array([estimate + distance * error])
            xi, converged = profile.constrain(psi, maxima[start])
            if not converged[0]:
                if not retries:
                    raise ValueError(
                        "the constrained maximum of the likelihood could not be "
                        "found: the data say too little about this quantity"
                    )
                root((start + distance) / 2, retries - 1)  # approach in smaller steps
                return root(distance, retries - 1)
            maxima[distance], roots[distance] = (
                xi,
                float(profile.roots(xi)[modified][0]),
            )
        return roots[distance]

    def excess(distance: float) -> float:
        if abs(distance) < NEAR:  # bridge the 0/0 at the estimate
            ends = [root(-NEAR), root(NEAR)]
            return float(np.interp(distance, [-NEAR, NEAR], ends)) - target
        return root(distance) - target

    # The root falls as ψ rises. Start at Wald's limit, and walk until it is passed.
    near = float(np.clip(-target, -1 / error, 1 / error)) if error > 1 else -target
    side = np.sign(excess(near))
    stride = max(0.1, min(1.5 * abs(excess(near)), 1.0)) / max(error, 1.0)
    while excess(far := near + side * stride) * side > 0:
        if abs(far * error) > REACH + abs(estimate) * (profile.quantity.bounds[1] == 1):
            return float(side * np.inf)
        near, stride = far, min(2 * stride, 4 * max(1 / error, abs(far) / 8))
    return estimate + error * optimize.brentq(
        excess, near, far, xtol=1e-7 / max(error, 1)
    )
