"""Maximum likelihood for one sample, or for many at once."""

from typing import Literal, NamedTuple, cast, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import CensoredData

from bslib import checks
from bslib.checks import Array, Floats
from bslib.models.birnbaum_saunders import BirnbaumSaunders
from bslib.models.experiment import side_by_side
from bslib.models.families import BIRNBAUM_SAUNDERS, FAMILIES, Family, family_named
from bslib.models.lifetime import Lifetime
from bslib.models.loglife import Likelihood
from bslib.samples import (
    LEAST_SPREAD,
    Censored,
    Data,
    Sample,
    as_lives,
    as_sample,
    blocks,
    require_spread,
)


@overload
def fit(
    x: Data, *, axis: int | None = None, model: Literal["birnbaum-saunders"] = ...
) -> BirnbaumSaunders: ...
@overload
def fit(x: Data, *, axis: int | None = None, model: str) -> Lifetime: ...
def fit(
    x: Data, *, axis: int | None = None, model: str = "birnbaum-saunders"
) -> Lifetime:
    """Fit a distribution by maximum likelihood.

    Parameters
    ----------
    x : array_like, Censored or scipy.stats.CensoredData
        Positive lives, at least two of them distinct failures.
    axis : int, optional
        For an array of many samples, the axis along which each sample lies.
    model : {"birnbaum-saunders", "lognormal", "weibull"}
        The family.

    Returns
    -------
    BirnbaumSaunders, Lognormal or Weibull
        One distribution, or one for each sample.

    Raises
    ------
    ValueError
        If the data are unusable, or censoring leaves the likelihood with no maximum.

    References
    ----------
    Birnbaum and Saunders (1969), for their distribution. See “Fitting the distribution”
    and “Run-outs” in the book.

    Examples
    --------
    >>> import bslib
    >>> bslib.fit(bslib.load_dataset("aluminium_31kpsi"))
    BirnbaumSaunders(alpha=0.170385, beta=131.819)
    >>> bslib.fit(bslib.load_dataset("locomotive_controls"), model="weibull")
    Weibull(alpha=2.33125, beta=183.399)
    >>> bslib.fit([[1, 2, 4], [10, 11, 13]], axis=1).beta.round(3)
    array([ 2.   , 11.267])
    """
    family, censored = family_named(model), isinstance(x, Censored | CensoredData)
    if axis is None or censored:
        if axis not in (None, 0, -1):
            raise ValueError(f"axis is {axis!r}, but a Censored has only axis 0")
        if hasattr(x, "shape") and len(x.shape) > 1:
            raise ValueError(
                f"sample x has shape {x.shape}, but must be one-dimensional; "
                "to fit each row give axis=1, and for each column axis=0"
            )
        return fit_sample(as_sample(x, "x", least=2), family)
    lives = as_lives(cast(ArrayLike, x), "sample x")
    axis = checks.count(axis, "axis", -lives.ndim, lives.ndim - 1)
    lives = np.moveaxis(lives, axis, -1)
    shape, n = lives.shape[:-1], lives.shape[-1]
    if n < 2:
        require_spread(np.empty(n), "each sample of x", 2)
    rows = lives.reshape(-1, n)
    # Only rows that begin and end alike need a closer look.
    for row in np.flatnonzero(abs(rows[:, 0] / rows[:, -1] - 1) < 2 * LEAST_SPREAD):
        require_spread(rows[row], f"sample {row} of x", 2)
    alpha, beta = np.empty((2, len(rows)))
    for block in blocks(len(rows), n):
        alpha[block], beta[block] = fit_rows(rows[block], family)
    return family.distribution(alpha.reshape(shape), beta.reshape(shape))


def fit_sample(sample: Sample, family: Family = BIRNBAUM_SAUNDERS) -> Lifetime:
    """Fit a sample that has been checked already."""
    if not sample.censored:
        return family.distribution(*fit_rows(sample.values, family))
    likelihood = require_maximum(Likelihood(family, side_by_side([sample])))
    return family.life(*(value[0, 0] for value in likelihood.fitted()))


def fit_rows(lives: Array, family: Family) -> tuple[Floats, Floats]:
    """Return α and β for a complete sample, or for one in each row."""
    if family is BIRNBAUM_SAUNDERS:
        return maximise(lives)
    sample = Sample(lives, np.zeros(lives.shape, dtype=bool), lives)
    likelihood = require_maximum(Likelihood(family, side_by_side([sample])))
    mu, sigma = (value.reshape(lives.shape[:-1]) for value in likelihood.fitted())
    return sigma**family.power, np.exp(mu)


def require_maximum(likelihood: Likelihood) -> Likelihood:
    """Refuse a likelihood that keeps rising."""
    for error in refusals(likelihood).values():
        raise error
    return likelihood


def refusals(likelihood: Likelihood) -> dict[int, ValueError]:
    """Explain each data set that has no maximum, and name the models that have one."""
    rows, errors = np.flatnonzero(~likelihood.maximum.found), {}
    if not rows.size:
        return {}
    data, family = likelihood.data.take(rows), likelihood.family
    others = {
        name: Likelihood(other, data).maximum.found
        for name, other in FAMILIES.items()
        if name != family.name
    }
    drift = (likelihood.maximum.theta - likelihood.start) / likelihood.reach
    cells = np.nan_to_num(abs(likelihood.chain @ drift[rows].T)).max(axis=1).argmax(0)
    for i, cell in enumerate(cells):
        label = data.labels[cell]
        runout = data.runout[i, np.repeat(np.equal(data.labels, label), data.sizes)]
        works = " or ".join(f"model={name!r}" for name in others if others[name][i])
        errors[int(rows[i])] = ValueError(
            f"{label} has no maximum-likelihood fit under the {family.title} model: "
            f"with {(~runout).sum()} failures and {runout.sum()} run-outs, the "
            "likelihood has no peak. The test needs more failures"
            + (f", or use {works}, which has one" if works else ", at different lives")
        )
    return errors


class Centred(NamedTuple):
    """Samples rescaled so that u = x / centre and 1 / u have the same mean, 1 + excess.

    The centre is √(sr), for the arithmetic and harmonic means s and r. Every formula
    then works in t = log(β / centre), which is free of the unit.
    """

    u: Array
    centre: Floats
    excess: Floats

    def misfit(self, t: Floats) -> Floats:
        """Return S(β) = ½ Σ (x/β + β/x − 2), in a form that cannot cancel."""
        n = self.u.shape[-1]
        return n * self.excess + 2 * n * (1 + self.excess) * np.sinh(t / 2) ** 2


def centre(x: Array) -> Centred:
    """Rescale each sample, which lies along the last axis of `x`."""
    ones = np.ones(x.shape[-1])  # x @ ones sums short rows faster than x.sum does
    inverse = 1 / x
    middle = np.sqrt((x @ ones) / (inverse @ ones))
    u = x * (1 / middle)[..., None]
    square = u - 1
    square *= square
    return Centred(u, middle, np.vecdot(square, inverse) * middle / (2 * ones.size))


def maximise(x: Array) -> tuple[Floats, Floats]:
    """Return the Birnbaum–Saunders MLEs for each sample along the last axis of `x`.

    With m = 1 + excess and w(t) the mean of (β − x) / (β + x), the likelihood equation
    is w (1 − 1 / (m cosh t)) = tanh t. Its one root has |t| < log m. Newton's method
    starts from t = 0, and bisects if a step leaves the bracket.
    """
    data = centre(x)
    n, m = x.shape[-1], 1 + data.excess
    ones = np.ones(n)
    high = np.log1p(data.excess)
    low, t = -high, 0 * high
    while True:
        scale = np.exp(t)
        inverse = data.u + scale[..., None]
        np.reciprocal(inverse, out=inverse)
        first = scale * (inverse @ ones) / n
        second = scale**2 * np.vecdot(inverse, inverse) / n
        w, w_slope = 2 * first - 1, 2 * (first - second)
        tanh, k = np.tanh(t), 1 / (m * np.cosh(t))
        score = w * (1 - k) - tanh
        step = score / (1 - tanh**2 - w_slope * (1 - k) - w * k * tanh)
        # Newton's method squares its error, so this last step leaves about 1e-16.
        done = np.abs(step) < 1e-8
        if done.all():
            t = t + step
            return np.sqrt(2 * data.misfit(t) / n), data.centre * np.exp(t)
        low, high = np.where(score > 0, t, low), np.where(score > 0, high, t)
        inside = (low < t + step) & (t + step < high)
        t = np.where(inside | done, t + step, (low + high) / 2)
