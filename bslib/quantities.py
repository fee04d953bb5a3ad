"""The numbers that we want intervals for, as functions of distributions."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from bslib import checks
from bslib.arrays import Floats
from bslib.models.overlap import reliability, reliability_index


@dataclass(frozen=True)
class Quantity:
    """A function of one or two distributions, with a scale on which it is unbounded."""

    template: str  # says what is over what, given the samples' names
    value: Callable[..., Floats]
    working: Callable[..., Floats]  # the value on the working scale
    from_working: Callable[[Floats], Floats]
    bounds: tuple[float, float]


def _positive(template: str, value: Callable[..., Floats]) -> Quantity:
    return Quantity(
        template, value, lambda *d: np.log(value(*d)), np.exp, (0.0, np.inf)
    )


VARIANCE_RATIO = _positive("Var({}) / Var({})", lambda x, y: (x.std() / y.std()) ** 2)
CV_RATIO = _positive(
    "CV({}) / CV({})", lambda x, y: (x.std() / x.mean()) / (y.std() / y.mean())
)
RELIABILITY = Quantity(
    "R = P({} < {})", reliability, reliability_index, special.ndtr, (0.0, 1.0)
)


def quantile(p: float) -> Quantity:
    """Return the life by which a share `p` has failed, as a quantity."""
    p = checks.probability(p, "p")
    return _positive(f"{100 * p:g}% quantile of {{}}", lambda x: x.ppf(p))
