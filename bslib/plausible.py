"""Which families the data allow, and limits that hold under any of them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bslib import checks
from bslib.checks import Array
from bslib.models.experiment import side_by_side
from bslib.models.families import FAMILIES
from bslib.models.fitting import refusals
from bslib.models.loglife import Likelihood
from bslib.results import Interval
from bslib.samples import Data, as_samples

# A model is plausible if the best one is at most e³, or 20, times as likely.
MARGIN = 3.0


def compare_models(*samples: Data, common_shape: bool = False) -> pd.DataFrame:
    """Compare the Birnbaum–Saunders, lognormal and Weibull fits to the same data.

    The three have as many parameters as each other, so their likelihoods can be
    compared as they stand. Even the best may fit badly: see `goodness_of_fit`.

    Parameters
    ----------
    *samples : array_like, Censored or scipy.stats.CensoredData
        Independent samples, each with at least three failures. They share the family,
        and each has its own parameters.
    common_shape : bool, default False
        Whether they share the shape as well.

    Returns
    -------
    pandas.DataFrame
        A row for each model. ``"loglik"`` is the greatest log likelihood, on the scale
        of life; ``"behind"`` is its distance from the best; ``"plausible"`` says
        whether that is at most 3; and ``"note"`` says why not. A model with no maximum
        has a ``"loglik"`` of −∞.

    See Also
    --------
    life_quantile : With ``model="plausible"``, limits that allow for the model.

    References
    ----------
    See “When the model is in doubt” in the book.

    Examples
    --------
    >>> import bslib
    >>> table = bslib.compare_models(bslib.load_dataset("aluminium_21kpsi"))
    >>> table[["loglik", "plausible"]].round(1)
                       loglik  plausible
    model
    birnbaum-saunders  -751.4      False
    lognormal          -750.6      False
    weibull            -746.1       True
    """
    if not samples:
        raise ValueError("give at least one sample")
    checks.flag(common_shape, "common_shape")
    data = side_by_side(as_samples(samples), common_shape)
    return model_table([Likelihood(family, data) for family in FAMILIES.values()])


def model_table(likelihoods: Sequence[Likelihood]) -> pd.DataFrame:
    """Tabulate the fits of several families to one data set."""
    loglik, behind = (values[:, 0] for values in _standings(likelihoods))
    plausible_fits(likelihoods)  # which refuses data that no family can fit
    notes = [_reason(gap) if gap > MARGIN else "" for gap in behind]
    return pd.DataFrame(
        {
            "loglik": loglik,
            "behind": behind,
            "plausible": behind <= MARGIN,
            "note": notes,
        },
        pd.Index([each.family.name for each in likelihoods], name="model"),
    )


def plausible_fits(likelihoods: Sequence[Likelihood]) -> list[Likelihood]:
    """Return those fits to one data set that are plausible, best first."""
    behind = _standings(likelihoods)[1][:, 0]
    if np.isinf(behind).all():
        raise refusals(likelihoods[0])[0]
    return [likelihoods[k] for k in np.argsort(behind) if behind[k] <= MARGIN]


def _standings(likelihoods: Sequence[Likelihood]) -> tuple[Array, Array]:
    """Return the log likelihoods by family and data set, and how far behind each is."""
    loglik = np.array([each.maximum.loglik for each in likelihoods])
    behind = np.nan_to_num(np.fmax.reduce(loglik) - loglik, nan=np.inf)
    return np.where(np.isnan(loglik), -np.inf, loglik), behind


def _reason(behind: float) -> str:
    if np.isinf(behind):
        return "its likelihood has no maximum"
    return f"its log likelihood is {behind:.1f} below the best"


def _outvoted(likelihoods: Sequence[Likelihood], k: int, row: int) -> str:
    """Say if a family that the samples together rule out suits one of them best."""
    data, (X, W) = likelihoods[0].data, likelihoods[0].data.design
    separate = 1 < len(X) == X.shape[1] == W.shape[1]
    if not (separate and likelihoods[k].maximum.found[row]):
        return ""
    each = [
        fit.by_cell(fit.specimens(fit.maximum.theta[[row]], [row])[0, 0])
        for fit in likelihoods
    ]
    best = np.flatnonzero(np.argmax(each, axis=0) == k)
    return f", though the best for {data.labels[best[0]]} alone" if best.size else ""


def outermost(
    likelihoods: Sequence[Likelihood],
    answer: Callable[[Likelihood], Sequence[Interval | ValueError]],
) -> list[Interval | ValueError]:
    """Join the intervals that `answer` gives under each plausible family.

    If a plausible family gives none, neither does this: its limit could be the outer.
    """
    _, behind = _standings(likelihoods)
    answers: list[dict[Any, Interval | ValueError]] = []
    for each, allowed in zip(likelihoods, behind <= MARGIN, strict=True):
        rows = np.flatnonzero(allowed)
        found = answer(each.take(rows)) if rows.size else ()
        answers.append(dict(zip(rows, found, strict=True)))
    hopeless = refusals(likelihoods[0]) if np.isinf(behind).all(axis=0).any() else {}

    def join(row: int) -> Interval | ValueError:
        by_model, left_out = {}, {}
        for k in np.argsort(behind[:, row], kind="stable"):
            name, result = likelihoods[k].family.name, answers[int(k)].get(row)
            if isinstance(result, ValueError):
                return ValueError(f"under the plausible {name} model, {result}")
            if result is None:
                left_out[name] = _reason(behind[k, row]) + _outvoted(
                    likelihoods, int(k), row
                )
            else:
                by_model[name] = result
        if not by_model:
            return hopeless[row]
        results = list(by_model.values())
        return replace(
            results[0],
            low=min(result.low for result in results),
            high=max(result.high for result in results),
            model="plausible",
            cautions=tuple(
                f"under the {result.model} model, {caution}"
                for result in results
                for caution in result.cautions
            ),
            by_model=by_model,
            left_out=left_out,
        )

    return [join(row) for row in likelihoods[0].rows]
