"""Intervals that need no draws: the likelihood root, and Wald's approximation to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import optimize, special

from bslib.arrays import Array
from bslib.intervals import Rule
from bslib.methods.profile import Profile
from bslib.models.fitting import fit_sample
from bslib.quantities import Quantity
from bslib.samples import Sample

LEAST_SHAPE = 1e-6  # below this, rounding spoils the quantity's numerical derivatives
LEAST_ERROR = 1e-9  # and so it does below this standard error
REACH = (
    30.0  # a profile that is level this far from the estimate, in logs, has no limit
)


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
    with np.errstate(all="ignore"):
        profile = Profile(quantity, lives, [s.runout[None] for s in samples], fits)
    title = quantity.template.format(*(sample.name for sample in samples))
    if not np.isfinite(profile.standard_error[0]):
        raise ValueError(f"{title} is beyond floating point: check the units")
    if profile.standard_error[0] < LEAST_ERROR:
        raise ValueError(
            f"{title} barely moves with the parameters, so rounding would decide its "
            "limits by this method. Use method='gpq'"
        )
    return profile


def _invert(profile: Profile, target: float, modified: bool) -> float:
    """Return the ψ whose root is `target`, or ±∞ if the root never gets there."""
    estimate, error = profile.estimate, float(profile.standard_error[0])
    # The constrained maximum and its height, by the distance of ψ from the estimate.
    maxima = {0.0: (profile.origin, profile.top.value)}

    def maximum(distance: float) -> tuple[Array, Array]:
        if distance not in maxima:
            # Start close by or further in: there is no way back from a ridge's end.
            starts = [known for known in maxima if 0 <= known / distance < 1.02]
            first, *others = sorted(starts, key=lambda known: abs(known - distance))
            psi, start = estimate + distance, maxima[first][0]
            if others and abs(share := (distance - first) / (others[0] - first)) < 0.5:
                start = start + share * (maxima[others[0]][0] - start)
            found = profile.climb(psi, start, profile.rows)
            if thorough or np.isinf(found[1][0]):
                found = profile.challenge(psi, *found)
            if np.isinf(found[1][0]):
                raise ValueError(
                    "the constrained maximum of the likelihood could not be found: "
                    "the data say too little about this quantity"
                )
            maxima[distance] = found
        return maxima[distance]

    @cache
    def excess(distance: float) -> float:
        xi, height = maximum(distance)
        r = profile.root(estimate + distance, height)
        return float((r + profile.correction(xi) if modified else r)[0]) - target

    def search() -> float:
        # The root falls as ψ rises. Start at Wald's limit, and walk until it is passed.
        unit = error if error < 1 or profile.quantity.bounds[1] == 1 else 1.0
        near = -target * unit
        side = np.sign(excess(near))
        stride = unit * np.clip(1.5 * abs(excess(near)), 0.1, 1.0)
        while excess(far := near + side * stride) * side > 0:
            fall = maximum(near)[1][0] - maximum(far)[1][0]
            if far * side > REACH and fall < 1e-5:
                return float(side * np.inf)
            near, stride = far, min(2 * stride, 10 * unit)
        return float(optimize.brentq(excess, near, far, xtol=1e-5 * unit))

    # Follow one maximum out from the estimate. If another is higher where that ends,
    # search again, and look for rivals at every step.
    thorough = False
    distance = search()
    if np.isfinite(distance):
        xi, height = maximum(distance)
        if profile.challenge(estimate + distance, xi, height)[1][0] > height[0]:
            thorough, maxima = True, {0.0: maxima[0.0]}
            excess.cache_clear()
            distance = search()
    return float(estimate[0] + distance)
