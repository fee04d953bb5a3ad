"""General exponential forms: two populations that share an unknown shape c."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bslib.arrays import Array, Flags, Floats
from bslib.samples import Sample


class FormFit(NamedTuple):
    """The MLEs for each of many pairs of samples."""

    shape: Array  # c
    logit: Array  # log(R / (1 − R))
    found: Flags  # False where the likelihood has no maximum, and these are its limit


@dataclass(frozen=True, repr=False)
class ExponentialForm:
    r"""A family with survival function :math:`\exp(-\theta\, g(x; c))`.

    Stress and strength each have their own θ and share the shape c > 0. Both functions
    return logarithms, because g itself overflows for quite ordinary data, and both
    must broadcast arrays of x against arrays of c.

    Parameters
    ----------
    log_g : callable
        ``log_g(x, c)`` is log g(x; c). g rises from 0 to ∞ as x does.
    log_slope : callable
        ``log_slope(x, c)`` is the logarithm of the absolute value of ∂g/∂x.
    inverse : bool, default False
        If True, g falls from ∞ to 0, and exp(−θ g) is the distribution function.
    name : str
        What results call the model.

    Examples
    --------
    Burr XII has g = log(1 + x**c).

    >>> import bslib, numpy as np
    >>> burr = bslib.ExponentialForm(
    ...     log_g=lambda x, c: np.log(np.logaddexp(0, c * np.log(x))),
    ...     log_slope=lambda x, c: np.log(c / x) - np.logaddexp(0, -c * np.log(x)),
    ...     name="Burr XII",
    ... )
    >>> x, y = [0.4, 0.6, 0.7, 0.9, 1.2], [0.7, 1.0, 1.3, 1.6, 2.4]
    >>> print(f"{bslib.stress_strength(x, y, model=burr).estimate:.2f}")
    0.80
    """

    log_g: Callable[[Array, Array], Array]
    log_slope: Callable[[Array, Array], Array]
    inverse: bool = False
    name: str = "exponential form"

    def __repr__(self) -> str:
        return f"<ExponentialForm: {self.name}>"

    def _check(self, sample: Sample, c: float) -> None:
        """Refuse functions that are not a monotone g and its derivative."""
        x, shape, h = sample.values, np.array([c]), 1e-5 / max(c, 1.0)
        with np.errstate(all="ignore"):
            change = self.log_g(x * np.exp(h), shape) - self.log_g(x / np.exp(h), shape)
            stated = x * np.exp(self.log_slope(x, shape) - self.log_g(x, shape))
        if np.shape(change) != x.shape or not np.isfinite([change, stated]).all():
            cause = "log_g and log_slope must give a finite number for each value"
        elif (change * (-1 if self.inverse else 1) < 0).any():
            cause = f"g runs the wrong way for inverse={self.inverse}"
        elif not np.allclose(np.abs(change), 2 * h * stated, rtol=1e-3, atol=1e-12):
            cause = "log_slope is not the logarithm of the size of g's derivative in x"
        else:
            return
        raise ValueError(
            f"model {self.name!r} fails on {sample.label} at c = {c:g}: {cause}"
        )

    def _sums(self, x: Array, c: Array) -> tuple[Floats, Floats]:
        """Return log Σ g and Σ log |g′| over the last axis, for each c."""
        c = c[..., None]
        return log_sum_exp(self.log_g(x, c)), self.log_slope(x, c).sum(axis=-1)

    def _profile(self, x: Array, y: Array, log_c: Array) -> Floats:
        """Return the log likelihood with each θ at its best value, n / Σ g."""
        with np.errstate(all="ignore"):
            (gx, sx), (gy, sy) = (self._sums(v, np.exp(log_c)) for v in (x, y))
            value = sx + sy - x.shape[-1] * gx - y.shape[-1] * gy
        return np.where(np.isfinite(value), value, -np.inf)

    def _logit(self, x: Array, y: Array, c: Array) -> Floats:
        """Return logit R for the best θs at this c."""
        log_x, log_y = (log_sum_exp(self.log_g(v, c[..., None])) for v in (x, y))
        contrast = log_y - log_x + np.log(x.shape[-1] / y.shape[-1])
        return -contrast if self.inverse else contrast

    def _fit(self, x: Array, y: Array, near: float | None = None) -> FormFit:
        """Fit each row of `x` with the same row of `y`, seeking c close to `near`."""
        if near is None:
            grid = np.arange(-12.0, 12.5, 0.5)
        else:
            grid = np.log(near) + np.arange(-4.0, 4.5, 1.0)
        heights = np.array([self._profile(x, y, np.full(len(x), v)) for v in grid])
        best, spacing = grid[heights.argmax(axis=0)], grid[1] - grid[0]
        low, high = best - spacing, best + spacing
        for _ in range(32):  # bisect on the sign of the slope
            mid = (low + high) / 2
            rising = self._profile(x, y, mid + 1e-5) > self._profile(x, y, mid - 1e-5)
            low, high = np.where(rising, mid, low), np.where(rising, high, mid)
        # A maximum stands clear on both sides; a plateau does not.
        sides = np.maximum(self._profile(x, y, low - 1), self._profile(x, y, low + 1))
        found = (self._profile(x, y, low) > sides + 1e-7) & np.isfinite(sides)
        return FormFit(np.exp(low), self._logit(x, y, np.exp(low)), found)


class PowerForm(ExponentialForm):
    """The Weibull, g = x^c, or the inverse Weibull, g = x^(−c)."""

    def __init__(self, inverse: bool) -> None:
        sign = -1 if inverse else 1
        super().__init__(
            log_g=lambda x, c: sign * c * np.log(x),
            log_slope=lambda x, c: np.log(c) + (sign * c - 1) * np.log(x),
            inverse=inverse,
            name="inverse-weibull" if inverse else "weibull",
        )

    def _fit(self, x: Array, y: Array, near: float | None = None) -> FormFit:
        """Solve the likelihood equation for c, which has exactly one root.

        It says that 1/c is the average amount by which weighting log x by x^c raises
        its mean. That amount grows with c, so Newton's method can keep a bracket.
        """
        sign = -1 if self.inverse else 1
        logs = [sign * np.log(v / v[:, :1]) for v in (x, y)]
        tops = [v.max(axis=1) for v in logs]
        gaps = [v - top[:, None] for v, top in zip(logs, tops, strict=True)]  # all ≤ 0
        n = x.shape[1] + y.shape[1]
        depth = -sum(v.sum(axis=1) for v in gaps) / n
        low, high = 1 / depth, np.full(len(x), np.inf)
        c = 1.28 / np.sqrt(sum(v.var(axis=1) * v.shape[1] for v in gaps) / n)  # π/√6
        while True:
            score, bend, log_means = 1 / c - depth, 1 / c**2, []
            for v in gaps:
                weight = np.exp(c[:, None] * v)
                total = weight @ np.ones(v.shape[1])
                mean = np.vecdot(weight, v) / total
                score -= v.shape[1] / n * mean
                bend += v.shape[1] / n * (np.vecdot(weight * v, v) / total - mean**2)
                log_means.append(np.log(total / v.shape[1]))
            new = c + score / bend
            done = np.abs(new - c) < 1e-11 * c
            if done.all():
                break
            low, high = np.where(score > 0, c, low), np.where(score > 0, high, c)
            c = np.where(done | ((low < new) & (new < high)), new, (low + high) / 2)
        shift = sign * np.log(y[:, 0] / x[:, 0]) + tops[1] - tops[0]
        return FormFit(c, sign * (c * shift + log_means[1] - log_means[0]), done)


FORMS = {
    "weibull": PowerForm(inverse=False),
    "inverse-weibull": PowerForm(inverse=True),
}


def log_sum_exp(logs: Array) -> Floats:
    """Sum along the last axis in logs; SciPy's general version is ten times slower."""
    top = logs.max(axis=-1)
    return top + np.log(np.exp(logs - top[..., None]).sum(axis=-1))


def fit_form(
    form: ExponentialForm, stress: Sample, strength: Sample
) -> tuple[float, float]:
    """Return the MLEs of c and of logit R for two checked samples."""
    custom = not isinstance(form, PowerForm)
    fitted = form._fit(stress.values[None], strength.values[None])
    shape = float(fitted.shape[0])
    if custom:
        for sample in (stress, strength):
            form._check(sample, shape if fitted.found[0] else 1 / sample.values[-1])
    if not fitted.found[0]:
        raise ValueError(
            f"model {form.name!r} has no maximum-likelihood fit to {stress.label} and "
            f"{strength.label}: the likelihood has no peak for c from 1e-5 to 1e5. "
            "The form may not suit these data, or their unit"
        )
    return shape, float(fitted.logit[0])
