"""The result of an analysis, and how it is shown."""

import html
import math
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from bslib.arrays import Array
from bslib.intervals import Rule


class Summary:
    """A result that shows as a titled list of facts, in text and in a notebook."""

    def _facts(self) -> tuple[str, dict[str, str]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        title, facts = self._facts()
        width = max(map(len, facts))
        return "\n".join([title, *(f"  {k:<{width}}  {v}" for k, v in facts.items())])

    def _repr_html_(self) -> str:
        # Names come from the reader's file: they must be neither markup nor maths.
        def cell(tag: str, text: str, more: str = "") -> str:
            plain = html.escape(text).replace("$", "<span>$</span>")
            return f'<{tag}{more} style="text-align: left">{plain}</{tag}>'

        title, facts = self._facts()
        head = cell("th", title, ' colspan="2"')
        rows = "".join(
            f"<tr>{cell('th', k)}{cell('td', v)}</tr>" for k, v in facts.items()
        )
        return (
            '<table class="dataframe tex2jax_ignore mathjax_ignore">'
            f"<thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>"
        )


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Interval(Summary):
    """An estimate with its confidence or credible limits.

    Attributes
    ----------
    estimate : float
        The maximum-likelihood estimate, whatever the method.
    low, high : float
        The limits. A side that was not asked for, or that the data do not bound,
        is the end of the quantity's range: 0, 1 or infinity.
    quantity : str
        What was estimated, with the samples' names: what is over what.
    model, method, interval, alternative : str
        How the limits were found.
    confidence_level : float
        The level.
    draws : ndarray or None
        The draws of the quantity, or None for a method that makes none.

    Examples
    --------
    >>> import bslib
    >>> x, y = map(bslib.load_dataset, ["aluminium_31kpsi", "aluminium_21kpsi"])
    >>> result = bslib.cv_ratio(x, y, method="likelihood")
    >>> result
    CV(aluminium_31kpsi) / CV(aluminium_21kpsi)
      estimate      0.5456
      95% interval  0.4468 to 0.6657
      method        likelihood, birnbaum-saunders model
    >>> 1 in result
    False
    """

    estimate: float
    low: float
    high: float
    quantity: str
    model: str
    method: str
    interval: str
    confidence_level: float
    alternative: str
    draws: Array | None

    @cached_property
    def monte_carlo_error(self) -> tuple[float, float]:
        """The standard errors of `low` and `high` that come from the draws alone.

        For HPD limits they are rough: good to about a third.
        """
        if self.draws is None:
            return 0.0, 0.0
        rule = Rule(self.interval, self.confidence_level, self.alternative)
        return rule.standard_errors(self.draws)

    def __contains__(self, value: float) -> bool:
        return bool(self.low <= value <= self.high)

    def to_frame(self) -> pd.DataFrame:
        """Return the result as one row of a table; `pandas.concat` stacks several."""
        row = {name: getattr(self, name) for name in _COLUMNS}
        row["n_draws"] = 0 if self.draws is None else self.draws.size
        row["low_error"], row["high_error"] = self.monte_carlo_error
        return pd.DataFrame([row])

    def _facts(self) -> tuple[str, dict[str, str]]:
        estimate, low, high = format_numbers(self.estimate, self.low, self.high)
        name, limits, sides = {
            "two-sided": ("interval", f"{low} to {high}", (0, 1)),
            "greater": ("lower bound", low, (0,)),
            "less": ("upper bound", high, (1,)),
        }[self.alternative]
        facts = {
            "estimate": estimate,
            f"{100 * self.confidence_level:.10g}% {name}": limits,
            "method": f"{self.method}, {self.model} model",
        }
        if self.draws is not None:
            errors = " and ".join(f"{self.monte_carlo_error[i]:.1g}" for i in sides)
            facts["limits"] = f"{self.interval}, from {self.draws.size:,} draws"
            facts["Monte Carlo error"] = errors
        if self.quantity.startswith("R =") and self.estimate > 1 - 1e-12:
            facts["note"] = "R is within 1e-12 of 1; swap the samples to see 1 − R"
        return self.quantity, facts


_COLUMNS = (
    *("quantity", "estimate", "low", "high", "confidence_level", "alternative"),
    *("model", "method", "interval"),
)


def format_numbers(*values: float) -> list[str]:
    """Write four digits, or as many more as tell the values from each other and 1."""
    marks = sorted({1.0, *(v for v in values if 0 < v < math.inf)})
    gaps = [(b - a) / b for a, b in zip(marks, marks[1:], strict=False)]
    digits = min(max(4, 1 - math.floor(math.log10(min(gaps, default=1)))), 15)
    return [
        f"{v:,.0f}" if 10 ** (digits - 1) <= v < 1e12
        else f"{v:g}" if v in (0, 1)
        else f"{v:#.{digits}g}"
        for v in values
    ]  # fmt: skip
