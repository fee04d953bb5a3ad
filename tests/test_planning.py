"""Plans, confirmed by exact theory and by simulations that do not use `coverage`."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import bslib
from bslib import BirnbaumSaunders

M = 200
LIFE = BirnbaumSaunders(0.3, 200)
PAIR = BirnbaumSaunders(0.2, 100), BirnbaumSaunders(0.25, 200)
plan = partial(bslib.plan_sample_size, replications=M, n_draws=500, rng=0)
plan_b10 = partial(plan, bslib.life_quantile, LIFE, p=0.1)


def measure(function, populations, n, succeeds, **options):
    rng = np.random.default_rng(n)
    laws = [stats.fatiguelife(d.alpha, scale=d.beta) for d in populations]
    tests = zip(*(law.rvs((M, n), random_state=rng) for law in laws), strict=True)
    return np.mean(
        [succeeds(function(*lives, n_draws=500, rng=rng, **options)) for lives in tests]
    )


@pytest.mark.parametrize(
    ("function", "populations", "goal", "options"),
    [
        (bslib.variance_ratio, PAIR, {"width": 0.75}, {}),
        (bslib.cv_ratio, PAIR, {"width": 1.0}, {}),
        (bslib.stress_strength, PAIR, {"width": 0.12}, {}),
        (bslib.life_quantile, [LIFE], {"width": 60}, {"p": 0.1}),
        (bslib.stress_strength, PAIR, {"requirement": 0.9}, {"alternative": "greater"}),
        (bslib.variance_ratio, PAIR, {"requirement": 0.7}, {"alternative": "less"}),
    ],
)
def test_a_plan_is_enough_and_half_of_it_is_not(function, populations, goal, options):
    def succeeds(result):
        if "width" in goal:
            return result.high - result.low <= goal["width"]
        if options["alternative"] == "less":
            return result.high < goal["requirement"]
        return result.low > goal["requirement"]

    found = plan(function, *populations, chance=0.8, **goal, **options)
    full, half = (
        measure(function, populations, n, succeeds, **options)
        for n in (found.n, found.n // 2)
    )
    tolerance = 4 * np.sqrt(2 * 0.8 * 0.2 / M)
    assert full > 0.8 - tolerance > half
    assert found.chance == pytest.approx(full, abs=tolerance)


def test_a_plan_matches_the_exact_power_of_the_lognormal_bound():
    # As alpha falls, the pivots' bound on a quantile becomes the noncentral t bound.
    life, z = BirnbaumSaunders(0.01, 1), stats.norm.isf(0.1)
    requirement = life.from_normal(-2.2)

    def power(n):
        factor = stats.nct.ppf(0.95, n - 1, z * np.sqrt(n))
        return stats.nct.sf(factor, n - 1, 2.2 * np.sqrt(n))

    found = plan(
        bslib.life_quantile, life, p=0.1, requirement=requirement, replications=400
    )
    error = np.sqrt(0.9 * 0.1 / 400)
    assert power(found.n - 1) - 4 * error < 0.9 < power(found.n) + 4 * error
    assert found.chance == pytest.approx(power(found.n), abs=4 * found.chance_error)
    assert 400 * found.chance_error**2 == pytest.approx(found.chance - found.chance**2)


def test_the_same_seed_gives_the_same_plan_in_any_unit():
    found = plan_b10(requirement=80, replications=100)
    scaled = plan(
        bslib.life_quantile,
        BirnbaumSaunders(0.3, 2e8),
        p=0.1,
        requirement=8e7,
        replications=100,
    )
    assert (found.n, found.chance) == (scaled.n, scaled.chance)
    assert found.to_frame().loc[0, "n"] == found.n
    for shown in (repr(found), found._repr_html_()):
        assert f"{found.n} in each sample" in shown
        assert f"{found.chance:.1%} ± {found.chance_error:.1%}" in shown
        assert "lower limit above 80, with chance 90%" in shown


def test_an_easy_goal_needs_the_smallest_sample():
    assert plan(bslib.stress_strength, *PAIR, width=1, replications=100).n == 3


def test_a_test_with_too_few_failures_counts_as_a_miss():
    # The goal is trivial, so only the three failures that a fit needs are in doubt.
    options = {"censoring": 0.5, "method": "wald", "replications": 100}
    with pytest.warns(bslib.SimulationWarning, match="replications failed"):
        found = plan_b10(requirement=1e-9, chance=0.5, **options)
    exact = stats.binom.sf(2, found.n, 0.5)
    assert found.n in (5, 6)
    assert found.chance == pytest.approx(exact, abs=4 * found.chance_error)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"requirement": 140}, r"no number of .*above 140\): the true value .* 136\.5"),
        ({"requirement": 130, "alternative": "less"}, "no number of .*below 130"),
        ({"width": 1, "max_n": 40}, "max_n=40 .* only about 0%, not 90%"),
        ({"requirement": 130, "max_n": 15}, "max_n=15 .*raise max_n"),
        ({}, "exactly one goal"),
        ({"width": 50, "requirement": 80}, "exactly one goal"),
        ({"width": 0}, "width is 0.0: it is zero"),
        ({"width": [1, 2]}, "single number"),
        ({"requirement": np.nan}, "requirement is nan"),
        ({"width": 50, "alternative": "greater"}, "only a two-sided interval"),
        ({"requirement": 80, "alternative": "lower"}, "alternative is 'lower'"),
        ({"width": 50, "chance": 90}, "for 90% write 0.9"),
        ({"width": 50, "max_n": 10**6}, "from 3 to 100,000"),
        ({"width": 50, "replications": 10}, "replications is 10"),
        ({"width": 50, "n": 10}, "give max_n"),
        ({"width": 50, "method": "pivots"}, "method 'pivots' is not available"),
        ({"width": 50, "p": None}, "p must be a number"),
    ],
)
def test_bad_and_unreachable_goals_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        plan_b10(**options)


def test_data_are_not_taken_for_a_population():
    with pytest.raises(ValueError, match="must be one distribution"):
        plan(bslib.life_quantile, [150, 170, 200], p=0.1, width=50)
