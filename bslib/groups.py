"""Several groups at once: whether they differ, and which pairs do."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from bslib import checks, plausible, quantities
from bslib.checks import Seed
from bslib.dispatch import deliver, prepare
from bslib.hypotheses import LikelihoodRatioTest, format_pvalue, ratio_test
from bslib.intervals import Rule
from bslib.methods.table import PLAUSIBLE, Model, as_model, choose
from bslib.models.experiment import Design, side_by_side
from bslib.models.loglife import Likelihood
from bslib.results import Interval, Summary, format_numbers, reciprocal
from bslib.samples import Data, Sample, as_named_samples
from bslib.units import unit_cautions

MOST_GROUPS = 50


class Ratios(dict[tuple[Any, Any], Interval]):
    """Intervals by pair of groups. A pair may be looked up in either order."""

    def __missing__(self, pair: tuple[Any, Any]) -> Interval:
        if not (isinstance(pair, tuple) and pair[::-1] in self):
            raise KeyError(f"{pair!r} was not compared; the pairs are {list(self)}")
        title = quantities.life_ratio().template.format(*pair)
        return reciprocal(self[pair[1], pair[0]], title)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class GroupComparison(Summary):
    """The outcome of `compare_groups`.

    Attributes
    ----------
    scatter, life : LikelihoodRatioTest
        The tests of equal shapes and of equal medians.
    ratios : dict
        ``ratios["A", "B"]`` is an `Interval` for the median of A over that of B. All
        of them hold together at their ``confidence_level``.

    Examples
    --------
    >>> import bslib
    >>> coupons = {s: bslib.load_dataset(f"aluminium_{s}kpsi") for s in (21, 26, 31)}
    >>> list(bslib.compare_groups(coupons, control=31, rng=0).ratios)
    [(21, 31), (26, 31)]
    """

    scatter: LikelihoodRatioTest
    life: LikelihoodRatioTest
    ratios: Ratios

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each ratio, as `Interval.to_frame` does."""
        return pd.concat(
            [one.to_frame() for one in self.ratios.values()], ignore_index=True
        )

    def _facts(self) -> tuple[str, dict[str, str]]:
        facts = {
            "equal shapes": f"p-value {format_pvalue(self.scatter.pvalue)}",
            "equal medians": f"p-value {format_pvalue(self.life.pvalue)}",
        }
        for (x, y), one in self.ratios.items():
            numbers = format_numbers(one.estimate, one.low, one.high)
            facts[f"{x} / {y}"] = "{} ({} to {})".format(*numbers)
        level = f"{100 * one.confidence_level:.10g}%"
        return (
            f"Ratios of medians with simultaneous {level} limits, {one.model} model",
            facts,
        )


def compare_groups(
    samples: Mapping[Any, Data],
    *,
    model: str = "birnbaum-saunders",
    control: Hashable | None = None,
    confidence_level: float = 0.95,
    n_draws: int = 1000,
    rng: Seed = None,
) -> GroupComparison:
    """Test whether groups differ in scatter or in median life, and compare their pairs.

    The test of medians and the ratios allow each group its own shape, so they hold
    whatever the test of scatter finds. Each ratio is a `life_ratio` by r*, at a level
    raised so that all hold together: by Tukey's studentized range for all pairs, and
    by Šidák's inequality against a control.

    Parameters
    ----------
    samples : mapping
        From 2 to 50 independent samples by name, as `read_samples` returns them. Each
        needs three failures, and may be censored.
    model : {"birnbaum-saunders", "lognormal", "weibull", "plausible"}
        The family of every group. With ``"plausible"``, each test gives its largest
        p-value, and each ratio its outermost limits, among the plausible families.
    control : optional
        The name of a group. Each other group is then compared with it alone.
    confidence_level : float, default 0.95
        The chance that all the ratios' intervals hold their true values.
    n_draws : int, default 1000
        The simulated tests behind each correction, from 100 to 1,000,000.
    rng : int or numpy.random.Generator, optional
        The same seed gives the same p-values. The ratios use no random numbers.

    Returns
    -------
    GroupComparison

    References
    ----------
    Bartlett (1937), Tukey (1949) and Šidák (1967). See “More than two groups” in the
    book.

    Examples
    --------
    >>> import bslib
    >>> coupons = {s: bslib.load_dataset(f"aluminium_{s}kpsi") for s in (21, 26, 31)}
    >>> ratio = bslib.compare_groups(coupons, rng=0).ratios[26, 31]
    >>> print(f"{ratio.estimate:.2f} ({ratio.low:.2f}, {ratio.high:.2f})")
    2.98 (2.82, 3.15)
    """
    groups, chosen = _as_groups(samples), as_model(model)
    level = checks.probability(confidence_level, "confidence_level")
    n_draws, source = (
        checks.count(n_draws, "n_draws", 100, 10**6),
        checks.generator(rng),
    )
    pairs = list(combinations(groups, 2))
    each = _tukey_level(level, len(groups))
    if control is not None:
        if control not in list(groups):
            raise ValueError(
                f"control is {control!r}, but the groups are {list(groups)}"
            )
        pairs = [(name, control) for name in groups if name != control]
        each = level ** (1 / len(pairs))
    cautions = unit_cautions(list(groups.values()))

    data = side_by_side(list(groups.values()))
    likelihoods = [Likelihood(family, data) for family in chosen.families]
    families = [fit.family for fit in plausible.plausible_fits(likelihoods)]
    own, shared = data.design.X, np.ones((len(groups), 1))
    designs = Design(own, shared), data.design
    scatter = ratio_test("equal shapes", families, data, designs, n_draws, source)
    designs, families = (
        (Design(shared, own), data.design),
        [f.about_median() for f in families],
    )
    life = ratio_test("equal medians", families, data, designs, n_draws, source)
    ratios = Ratios()
    for x, y in pairs:
        ratio = _ratio([groups[x], groups[y]], chosen, likelihoods, each)
        ratios[x, y] = deliver(_at_level(ratio, level, len(pairs)), *cautions)
    return GroupComparison(scatter=scatter, life=life, ratios=ratios)


def _as_groups(samples: Mapping[Any, Data]) -> dict[Any, Sample]:
    if not isinstance(samples, Mapping):
        raise ValueError(
            f"samples is a {type(samples).__name__}, but must be a dict of samples by "
            "name. For a DataFrame, use read_samples; for a GroupBy, dict(list(groups))"
        )
    if not 2 <= len(samples) <= MOST_GROUPS:
        raise ValueError(f"give from 2 to {MOST_GROUPS} groups, not {len(samples)}")
    return as_named_samples(samples)


@cache
def _tukey_level(level: float, groups: int) -> float:
    """Return the level at which to make each of the intervals for all pairs."""
    z = stats.studentized_range.ppf(level, groups, np.inf) / np.sqrt(2)
    return float(1 - 2 * special.ndtr(-z))


def _ratio(
    pair: list[Sample], model: Model, everyone: list[Likelihood], level: float
) -> Interval:
    """Compare two medians, under the families that all the groups together allow."""
    names, method = [sample.name for sample in pair], choose("likelihood", model)
    analysis = prepare(quantities.life_ratio(), names, model, method, Rule(level=level))
    data = side_by_side(pair)
    if model.name == PLAUSIBLE:
        [ratio] = plausible.outermost(
            everyone, lambda fit: analysis.of_likelihood(Likelihood(fit.family, data))
        )
    else:
        [ratio] = analysis.of_experiment(data)
    if isinstance(ratio, ValueError):
        raise ratio
    return ratio


def _at_level(ratio: Interval, level: float, count: int) -> Interval:
    """Label an interval with the level at which it holds together with the others."""
    return replace(
        ratio,
        confidence_level=level,
        method=ratio.method
        + (f", simultaneous for {count} ratios" if count > 1 else ""),
        by_model={k: _at_level(one, level, count) for k, one in ratio.by_model.items()},
    )
