"""What the model checks share: Kaplan–Meier steps, and reruns of a fatigue test."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bslib.arrays import Array, Flags, blocks
from bslib.cautions import SimulationWarning, warn
from bslib.models.birnbaum_saunders import BirnbaumSaunders
from bslib.models.fitting import fit, fit_sample
from bslib.samples import Sample, require_spread

LEAST_FAILURES = 3


class Scores(NamedTuple):
    """Samples in ascending order, one to a row, each scored by its own fit."""

    z: Array  # close to standard normal if the model is right
    runout: Flags  # the same for every row


def kaplan_meier(runout: Flags) -> tuple[Array, Array]:
    """Estimate the share failed just before, and just after, each ordered specimen."""
    at_risk = np.arange(runout.size, 0, -1)
    after = 1 - np.cumprod(1 - ~runout / at_risk)
    return np.append(0.0, after[:-1]), after


def positions(runout: Flags) -> Array:
    """Return the middle of each failure's step: (i − ½) / n if all n failed."""
    before, after = kaplan_meier(runout)
    middles: Array = ((before + after) / 2)[~runout]
    return middles


def replicas(
    sample: Sample, model: BirnbaumSaunders, count: int, rng: np.random.Generator
) -> Iterator[Scores]:
    """Rerun the test `count` times on lives from `model`, and refit each time."""
    if sample.censored:
        yield from _censored_replicas(sample, model, count, rng)
        return
    # The scores depend on alpha alone, and hardly on that once it is tiny, when a
    # rerun could round to a constant.
    n, unit_free = sample.values.size, BirnbaumSaunders(max(model.alpha, 1e-6), 1.0)
    for block in blocks(count, n):
        lives = np.sort(unit_free.rvs((block.stop - block.start, n), rng=rng), axis=1)
        yield Scores(fit(lives, axis=1).to_normal(lives.T).T, sample.runout)


def stopping_times(sample: Sample, rng: np.random.Generator) -> Array:
    """Draw the life at which each specimen would have been taken off test.

    A run-out shows its own. A failure shows only that its own came later, so that is
    drawn from the Kaplan–Meier estimate for stopping, beyond the failure. A test with
    one cut-off therefore keeps it, and a failure beyond the last run-out has none.
    """
    _, stopped = kaplan_meier(~sample.runout)
    later = np.searchsorted(stopped, rng.uniform(stopped, 1.0), side="right")
    drawn = np.append(sample.values, np.inf)[later]
    return np.where(sample.runout, sample.values, drawn)


def _censored_replicas(
    sample: Sample, model: BirnbaumSaunders, count: int, rng: np.random.Generator
) -> Iterator[Scores]:
    """Yield reruns one by one. The real test could be fitted, so these must be too."""
    kept = unfit = 0
    while kept < count:
        lives = model.rvs(sample.values.size, rng=rng)
        stops = stopping_times(sample, rng)
        seen = np.minimum(lives, stops)
        order = np.argsort(seen)
        rerun = Sample(seen[order], (lives > stops)[order], sample.name, sample.label)
        try:
            require_spread(rerun.values[~rerun.runout], rerun.label, LEAST_FAILURES)
            refit = fit_sample(rerun)
        except ValueError:
            unfit += 1
            if unfit > 100 + 20 * kept:
                raise ValueError(
                    f"{sample.label} has too few failures to check the model: "
                    "hardly any simulated test like it can be fitted"
                ) from None
            continue
        kept += 1
        yield Scores(refit.to_normal(rerun.values)[None], rerun.runout)
    if unfit > count / 10:
        warn(
            f"{sample.label} has so few failures that {unfit:,} of {unfit + count:,} "
            "simulated tests had no fit and were drawn again; the check is rough",
            SimulationWarning,
        )
