"""Maximum likelihood when some specimens had not failed."""

import numpy as np
from scipy import special

from bslib.arrays import Array
from bslib.models.birnbaum_saunders import BirnbaumSaunders, normal_hazard
from bslib.samples import Sample


def fit_censored(sample: Sample) -> BirnbaumSaunders:
    """Fit a sample with run-outs, or say that no maximum exists.

    With y = log(x / centre), z = p sinh(y/2) − q cosh(y/2) is linear in (p, q), and so
    the log likelihood is concave in them: Newton's method finds its only maximum.
    That is a Birnbaum–Saunders distribution if and only if |q| < p, and then
    α = 2 / √(p² − q²) and β = centre × (p + q) / (p − q).
    """
    runout = sample.runout
    centre = np.exp(np.log(sample.values[~runout]).mean())
    half = np.log(sample.values / centre) / 2
    level = np.column_stack([np.sinh(half), -np.cosh(half)])  # z = level @ (p, q)
    slope = np.column_stack([np.cosh(half), -np.sinh(half)])[~runout]  # ∝ dz/dx

    def log_likelihood(pq: Array) -> float:
        z, rise = level @ pq, slope @ pq
        if rise.min() <= 0:
            return -np.inf
        terms = np.where(runout, special.log_ndtr(-z), -(z**2) / 2)
        return float(terms.sum() + np.log(rise).sum())

    pq = np.array([1 / np.sqrt(np.mean(level[:, 0] ** 2)), 0.0])
    for _ in range(200):
        z, relative = level @ pq, slope / (slope @ pq)[:, None]
        pull = np.where(runout, normal_hazard(z), z)
        weight = np.where(runout, pull * (pull - z), 1.0)
        score = relative.sum(axis=0) - pull @ level
        information = relative.T @ relative + level.T @ (weight[:, None] * level)
        step = np.linalg.solve(information, score)
        if score @ step < 1e-16:
            break
        floor = log_likelihood(pq) - 1e-9
        while log_likelihood(pq + step) < floor:
            step /= 2
        pq += step
    else:
        raise ValueError(f"{sample.label}: the search for the maximum did not converge")
    p, q = pq + step
    if abs(q) >= p:
        raise ValueError(
            f"{sample.label} has no maximum-likelihood fit: with {(~runout).sum()} "
            f"failures and {runout.sum()} run-outs, the likelihood keeps rising as "
            "alpha and beta grow without bound. The test needs more failures"
        )
    return BirnbaumSaunders(2 / np.sqrt((p - q) * (p + q)), centre * (p + q) / (p - q))
