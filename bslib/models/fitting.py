"""Maximum likelihood for the Birnbaum–Saunders distribution."""

from typing import NamedTuple

import numpy as np

from bslib import checks
from bslib.arrays import Array, Floats, blocks
from bslib.models.birnbaum_saunders import BirnbaumSaunders
from bslib.models.runouts import fit_censored
from bslib.samples import (
    LEAST_SPREAD,
    Censored,
    Data,
    Sample,
    as_lives,
    as_sample,
    require_spread,
)


def fit(x: Data, *, axis: int | None = None) -> BirnbaumSaunders:
    """Fit the Birnbaum–Saunders distribution by maximum likelihood.

    Parameters
    ----------
    x : array_like or Censored
        Positive lives, at least two of them distinct failures.
    axis : int, optional
        For an array of many samples, the axis along which each sample lies.

    Returns
    -------
    BirnbaumSaunders
        One distribution, or one for each sample.

    Raises
    ------
    ValueError
        If the data are unusable, or run-outs leave the likelihood with no maximum.

    Examples
    --------
    >>> import bslib
    >>> bslib.fit(bslib.load_dataset("aluminium_31kpsi"))
    BirnbaumSaunders(alpha=0.170385, beta=131.819)
    >>> bslib.fit([[1, 2, 4], [10, 11, 13]], axis=1).beta.round(3)
    array([ 2.   , 11.267])
    """
    if axis is None or isinstance(x, Censored):
        if axis not in (None, 0, -1):
            raise ValueError(f"axis is {axis!r}, but a Censored has only axis 0")
        if not isinstance(x, Censored) and getattr(x, "ndim", 1) > 1:
            raise ValueError(
                f"sample x has shape {np.shape(x)}, but must be one-dimensional; "
                "to fit each row give axis=1, and for each column axis=0"
            )
        return fit_sample(as_sample(x, "x", least=2))
    lives = as_lives(x, "sample x")
    axis = checks.count(axis, "axis", -lives.ndim, lives.ndim - 1)
    lives = np.moveaxis(lives, axis, -1)
    shape, n = lives.shape[:-1], lives.shape[-1]
    if n < 2:
        require_spread(np.empty(n), "each sample of x", 2)
    rows = lives.reshape(-1, n)
    alpha, beta = np.empty((2, len(rows)))
    for block in blocks(len(rows), n):
        alpha[block], beta[block] = maximise(rows[block])
    for row in np.flatnonzero(alpha < LEAST_SPREAD):
        require_spread(rows[row], f"sample {row} of x", 2)
    return BirnbaumSaunders(alpha.reshape(shape), beta.reshape(shape))


def fit_sample(sample: Sample) -> BirnbaumSaunders:
    """Fit a sample that has been checked already."""
    if sample.censored:
        return fit_censored(sample)
    return BirnbaumSaunders(*maximise(sample.values))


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
        swing = 2 * np.sinh(t / 2) ** 2
        return self.u.shape[-1] * (self.excess + (1 + self.excess) * swing)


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
    """Return the MLEs of α and β for each sample along the last axis of `x`.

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
