"""The rule that checks published values must be able to fail, in both directions."""

import pytest

import bslib
from bslib import published

X, Y = map(bslib.load_dataset, ["aluminium_31kpsi", "aluminium_21kpsi"])


def test_a_deterministic_value_must_match_its_last_digit():
    printed = published.value("cv.31kpsi.cv")
    assert (
        published.compare({"cv.31kpsi.cv": printed + 4e-5}).verdict.item() == "agrees"
    )
    with pytest.raises(AssertionError, match="should be 'agrees'"):
        published.compare({"cv.31kpsi.cv": printed + 6e-5})


def test_a_simulated_value_has_four_combined_standard_errors():
    key = "r.wind.bootstrap.low"
    near = published.Simulated(published.value(key) + 0.020, 0.003, 0.004)
    assert published.compare({key: near}).tolerance.item() == "0.02005"
    with pytest.raises(AssertionError):
        published.compare({key: near._replace(value=near.value + 0.0001)})


def test_a_discrepancy_that_disappears_is_noticed():
    ours = {"r.wind.paired": published.value("r.wind.paired")}
    with pytest.raises(AssertionError, match="should be 'differs'"):
        published.compare(ours)
    assert published.compare(ours, explained=True).verdict.item() == "agrees"


def test_an_interval_at_the_wrong_level_is_noticed():
    right = bslib.cv_ratio(X, Y, n_draws=50_000, rng=0)
    assert len(published.compare({"cv.GCI": right})) == 3
    wrong = bslib.cv_ratio(X, Y, confidence_level=0.9, n_draws=50_000, rng=0)
    with pytest.raises(AssertionError):
        published.compare({"cv.GCI": wrong})


@pytest.mark.parametrize(
    ("ours", "message"),
    [
        ({"r.wind.paired": float("nan")}, "NaN"),
        ({"no.such.key": 1}, "no published value"),
        ({"cv.GCI": bslib.cv_ratio(X, Y, n_draws=100, rng=0)}, "paper's 5,000 draws"),
    ],
)
def test_what_cannot_be_compared_is_refused(ours, message):
    with pytest.raises(ValueError, match=message):
        published.compare(ours)
