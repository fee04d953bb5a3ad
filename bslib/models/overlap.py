"""The reliability R = P(stress < strength) of two known distributions."""

from typing import Any

import numpy as np
from scipy import integrate, special

from bslib.arrays import Array, Floats, blocks
from bslib.models.birnbaum_saunders import BirnbaumSaunders


def reliability(stress: Any, strength: Any) -> Floats:
    """Return R, the probability that `stress` is less than `strength`.

    Parameters
    ----------
    stress, strength : BirnbaumSaunders or frozen SciPy distribution
        Independent continuous distributions. Arrays of parameters broadcast.

    Returns
    -------
    float or ndarray
        R, to a relative error of 1e-8 however small it is. A float cannot tell
        1 − 1e-20 from 1, so for the failure probability swap the arguments.

    Examples
    --------
    >>> from bslib import BirnbaumSaunders, reliability
    >>> stress, strength = BirnbaumSaunders(0.2, 100), BirnbaumSaunders(0.2, 300)
    >>> print(f"{reliability(stress, strength):.6f}")
    0.999960
    >>> print(f"{reliability(strength, stress):.6e}")
    4.040513e-05
    >>> from scipy import stats
    >>> print(f"{reliability(stats.expon(scale=1), stats.expon(scale=3)):.6f}")
    0.750000
    """
    if isinstance(stress, BirnbaumSaunders) and isinstance(strength, BirnbaumSaunders):
        lesser = np.exp(_log_lesser(stress, strength))
        either = np.where(stress.beta > strength.beta, lesser, 1 - lesser)
        return np.where(stress.beta == strength.beta, 0.5, either)[()]
    integral = np.vectorize(_integrate, otypes=[float])
    return integral(_singly(stress, "stress"), _singly(strength, "strength"))[()]


def reliability_index(stress: BirnbaumSaunders, strength: BirnbaumSaunders) -> Floats:
    """Return Φ⁻¹(R), which keeps its digits where R rounds to 0 or 1."""
    side = np.sign(stress.beta - strength.beta)
    return side * special.ndtri_exp(_log_lesser(stress, strength))


def _log_lesser(x: BirnbaumSaunders, y: BirnbaumSaunders) -> Floats:
    """Return the logarithm of the smaller of R and 1 − R.

    In the plane of the two underlying normal variables, X = Y is one branch of a
    hyperbola, at distance h from the origin and with asymptotes set by k. The
    probability beyond it is

        (1/π) ∫₀^∞ exp(−h² cosh²w / 2) / (cosh w √(1 + k cosh²w)) dw,

    as the stress–strength chapter derives. The integrand is smooth, even and positive,
    so the midpoint rule converges exponentially and nothing cancels.
    """
    gap = np.abs(y.beta - x.beta) / (2 * np.sqrt(x.beta) * np.sqrt(y.beta))
    mean, cross = (x.alpha**2 + y.alpha**2) / 8, x.alpha * y.alpha * gap / 4
    eigenvalue = mean + np.hypot(mean, cross)
    h = np.minimum(gap / np.sqrt(eigenvalue), 1e150).ravel()
    k = np.ravel((cross / eigenvalue) ** 2)
    end = np.arcsinh(7.5 / np.maximum(h, 1e-12))  # the integrand is below 1e-12 there
    # Steps of at most 0.18, in batches of 16, 32, 64, … nodes.
    nodes = 2 ** np.ceil(np.log2(np.maximum(end / 0.18, 16))).astype(int)
    area = np.empty(h.size)
    for count in np.unique(nodes):
        chosen = np.flatnonzero(nodes == count)
        midpoints = (np.arange(count)[:, None] + 0.5) / count
        for block in blocks(chosen.size, count):
            i = chosen[block]
            sinh2 = np.sinh(midpoints * end[i]) ** 2
            cosh2 = 1 + sinh2
            height = np.exp(-(h[i] ** 2) / 2 * sinh2) / np.sqrt(
                cosh2 * (1 + k[i] * cosh2)
            )
            area[i] = height.mean(axis=0) * end[i]
    return (np.log(area / np.pi) - h**2 / 2).reshape(np.shape(eigenvalue))


def _singly(distribution: Any, name: str) -> Any:
    """Split a distribution with arrays of parameters into an array of distributions."""
    if isinstance(distribution, BirnbaumSaunders):
        return np.frompyfunc(BirnbaumSaunders, 2, 1)(
            distribution.alpha, distribution.beta
        )
    family = getattr(distribution, "dist", None)
    if not hasattr(family, "pdf"):
        raise ValueError(
            f"{name} is a {type(distribution).__name__}, but must be a "
            "BirnbaumSaunders or a frozen continuous SciPy distribution; "
            "for data, use stress_strength"
        )
    if np.isnan(distribution.support()).any():
        raise ValueError(f"{name} has parameters that SciPy's family does not allow")
    args, kwds = distribution.args, distribution.kwds

    def freeze(*values: float) -> Any:
        named = dict(zip(kwds, values[len(args) :], strict=True))
        return distribution.dist(*values[: len(args)], **named)

    return np.frompyfunc(freeze, len(args) + len(kwds), 1)(*args, *kwds.values())


def _integrate(stress: Any, strength: Any) -> float:
    """Integrate F_stress against the strength's normal score, in panels.

    The panels end at quantiles of both distributions, so neither can hide a narrow
    peak or a far tail inside one.
    """

    def quantile(distribution: Any, z: Array) -> Floats:
        tail = special.ndtr(-np.abs(z))
        return np.where(z < 0, distribution.ppf(tail), distribution.isf(tail))

    def integrand(z: Array) -> Floats:
        return (
            stress.cdf(quantile(strength, z)) * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
        )

    scores = np.arange(-37.0, 38.0)
    with np.errstate(all="ignore"):  # SciPy's families overflow harmlessly this far out
        marks = np.append(quantile(stress, scores), stress.support())
        marks = marks[~np.isnan(marks)]
        below, above = strength.cdf(marks), strength.sf(marks)
        seen = np.where(below < 0.5, special.ndtri(below), -special.ndtri(above))
        edges = np.unique(np.append(scores, seen[np.abs(seen) < 37]).round(12))
        panels = integrate.tanhsinh(
            integrand, edges[:-1], edges[1:], maxlevel=5, minlevel=3
        )
    total = float(panels.integral.sum())
    if not np.sum(panels.error) <= 1e-8 * total + 1e-300:
        raise ValueError(
            "R could not be integrated to a relative error of 1e-8: the cdf of stress "
            "or the quantiles of strength are too rough where the two overlap"
        )
    return min(total, 1.0)
