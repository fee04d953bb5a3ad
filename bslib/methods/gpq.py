"""Generalized pivotal quantities: Student's t for β, then χ² for α."""

import numpy as np

from bslib.arrays import Array
from bslib.models.birnbaum_saunders import BirnbaumSaunders
from bslib.models.fitting import centre
from bslib.samples import Sample


def draw(sample: Sample, n_draws: int, rng: np.random.Generator) -> BirnbaumSaunders:
    """Draw (α, β) by solving the two pivots for the parameters."""
    data, n = centre(sample.values), sample.values.size
    root = np.sqrt(data.u)
    # As β runs from ∞ down to 0, the t statistic covers only this range.
    least, most = -_t_statistic(1 / root), _t_statistic(root)
    student = rng.standard_t(n - 1, n_draws)
    while (outside := (student <= least) | (student >= most)).any():
        student[outside] = rng.standard_t(n - 1, outside.sum())
    scale = solve_pivot(data.u, student)
    alpha = np.sqrt(2 * data.misfit(np.log(scale)) / rng.chisquare(n, n_draws))
    return BirnbaumSaunders(alpha, data.centre * scale)


def _t_statistic(values: Array) -> float:
    n, mean = values.size, values.sum() / values.size
    return float(mean * np.sqrt(n * (n - 1) / np.sum((values - mean) ** 2)))


def solve_pivot(x: Array, student: Array) -> Array:
    """Return the β at which √(x/β) − √(β/x) has the t statistic `student`.

    Squaring that equation gives A β² − 2 B β + C = 0, and the sign of t picks the root.
    """
    n, root = x.size, np.sqrt(x)
    i, j = root.mean(), (1 / root).mean()
    p, q = root - i, 1 / root - j
    k, ell, cross = p @ p, q @ q, p @ q
    tau = student**2 / (n * (n - 1))
    a, b, c = j**2 - tau * ell, i * j - tau * cross, i**2 - tau * k
    # B² − AC, multiplied out so that it keeps its digits for nearly constant data.
    d = np.sqrt(tau * (np.sum((j * p - i * q) ** 2) - tau * (k * ell - cross**2)))
    with np.errstate(divide="ignore"):  # A may be 0 where its root is not the one taken
        beta: Array = np.where(student <= 0, (b + d) / a, c / (b + d))
    return beta
