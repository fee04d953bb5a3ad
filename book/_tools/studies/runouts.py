"""Coverage and both tail errors when a test is stopped early."""

from itertools import product

import numpy as np

from _tools.studies import Row, Study
from _tools.studies.tails import populations, question, statistics, tally
from bslib import BirnbaumSaunders
from bslib.methods.profile import Profile
from bslib.models.runouts import fit_censored
from bslib.samples import Censored, as_sample

ALPHA, RELIABILITY, P = 0.5, 0.9, 0.1
FUNCTIONS = ["variance_ratio", "cv_ratio", "stress_strength", "life_quantile"]


def stopped(n: int, censoring: float, replications: int, seed: int) -> list[Row]:
    """Stop each test at the life that a share `censoring` of its population survives.

    A replication fails, as it would for a user, if a sample that it needs has fewer
    than three failures or no maximum. The life quantile is the B10 life of X.
    """
    rng = np.random.default_rng(seed)
    truths = populations(ALPHA, ALPHA, RELIABILITY)
    lives = np.array([d.rvs((replications, n), rng=rng) for d in truths])
    stops = np.reshape([d.isf(censoring) for d in truths], (2, 1, 1))
    lives, runouts = np.minimum(lives, stops), lives > stops
    alpha, beta = np.full((2, 2, replications), np.nan)
    for i in np.ndindex(alpha.shape):
        try:
            fit = fit_censored(as_sample(Censored(lives[i], runouts[i]), "x"))
        except ValueError:
            continue
        alpha[i], beta[i] = fit.alpha, fit.beta
    too_few = (~runouts).sum(axis=2) < 3

    rows = []
    for function in FUNCTIONS:
        quantity, k = question(function, P)
        kept = ~np.isnan(alpha[:k]).any(axis=0)
        fits = [BirnbaumSaunders(alpha[i, kept], beta[i, kept]) for i in range(k)]
        profile = Profile(quantity, lives[:k, kept], runouts[:k, kept], fits)
        few = too_few[:k].any(axis=0)
        causes = {"too_few": few.sum(), "no_maximum": (~kept & ~few).sum()}
        found = statistics(profile, truths[:k])
        for method in ("wald", "first-order", "likelihood"):
            scores = np.full(replications, np.nan)
            scores[kept] = found[method]
            row = tally(method, scores)
            row["coverage"] = 1 - row["above"] - row["below"]
            rows.append({"function": function} | row | causes)
    return rows


STUDIES = [
    Study(
        "runouts",
        [
            {"n": n, "censoring": censoring, "replications": 4000}
            for n, censoring in product([10, 30], [0.1, 0.3, 0.6])
        ],
        stopped,
    )
]
