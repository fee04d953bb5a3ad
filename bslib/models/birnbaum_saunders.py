"""The Birnbaum–Saunders distribution."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from bslib import checks
from bslib.arrays import Floats, Seed


@dataclass(frozen=True, init=False, eq=False, repr=False)
class BirnbaumSaunders:
    r"""The distribution of a fatigue life, or an array of such distributions.

    A life :math:`X` has this distribution when
    :math:`Z = (\sqrt{X/\beta} - \sqrt{\beta/X})/\alpha` is standard normal.
    The object is immutable. Its methods have SciPy's names and broadcast their
    argument against the parameters.

    Parameters
    ----------
    alpha : array_like
        The shape: positive, with no unit.
    beta : array_like
        The scale, which is also the median: positive, in the unit of the lives.

    Examples
    --------
    >>> from bslib import BirnbaumSaunders
    >>> life = BirnbaumSaunders(alpha=0.5, beta=100)
    >>> print(life.mean(), life.cdf(100), life.ppf(0.1).round(2))
    112.5 0.5 53.24
    >>> BirnbaumSaunders([0.1, 0.5, 2.0], 100).cv().round(3)
    array([0.1  , 0.509, 1.633])
    """

    alpha: Floats
    beta: Floats

    def __init__(self, alpha: ArrayLike, beta: ArrayLike) -> None:
        pair = checks.positive(alpha, "alpha"), checks.positive(beta, "beta")
        if pair[0].shape != pair[1].shape:
            try:
                shape = np.broadcast_shapes(pair[0].shape, pair[1].shape)
            except ValueError:
                raise ValueError(
                    f"alpha has shape {pair[0].shape} and beta has shape "
                    f"{pair[1].shape}, which do not broadcast"
                ) from None
            pair = np.broadcast_to(pair[0], shape), np.broadcast_to(pair[1], shape)
        for name, values in zip(("alpha", "beta"), pair, strict=True):
            own = values.copy()
            own.flags.writeable = False
            object.__setattr__(self, name, own[()])

    def __repr__(self) -> str:
        if np.ndim(self.alpha):
            return f"<BirnbaumSaunders: an array of shape {self.alpha.shape}>"
        return f"BirnbaumSaunders(alpha={self.alpha:.6g}, beta={self.beta:.6g})"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, BirnbaumSaunders)
            and np.array_equal(self.alpha, other.alpha)
            and np.array_equal(self.beta, other.beta)
        )

    def __hash__(self) -> int:
        return hash((self.alpha.tobytes(), self.beta.tobytes()))

    def __reduce__(self) -> tuple[type, tuple[Floats, Floats]]:
        # Copies go through __init__, so that their arrays are read-only too.
        return type(self), (self.alpha, self.beta)

    def to_normal(self, x: ArrayLike) -> Floats:
        """Return the standard normal value z that belongs to the life `x`."""
        x = np.maximum(checks.not_nan(x, "x"), 0.0)
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            z = (x - self.beta) / np.sqrt(x) / np.sqrt(self.beta) / self.alpha
        return np.where(np.isinf(x), np.inf, z)[()]

    def from_normal(self, z: ArrayLike) -> Floats:
        """Return the life that belongs to the standard normal value `z`."""
        z = checks.not_nan(z, "z")
        return self.beta * np.exp(2 * np.arcsinh(self.alpha * z / 2))

    def _log_slope(self, x: ArrayLike) -> Floats:
        """Return log dz/dx, or 0 at the ends of the range, where z is infinite."""
        x = checks.not_nan(x, "x")
        inside = (x > 0) & (x < np.inf)
        log_x = np.log(np.where(inside, x, 1.0))
        half = (log_x - np.log(self.beta)) / 2
        slope = np.logaddexp(half, -half) - np.log(2 * self.alpha) - log_x
        return np.where(inside, slope, 0.0)

    def logpdf(self, x: ArrayLike) -> Floats:
        """Return the logarithm of the density at `x`."""
        with np.errstate(over="ignore"):
            square = self.to_normal(x) ** 2
        return self._log_slope(x) - (square + np.log(2 * np.pi)) / 2

    def pdf(self, x: ArrayLike) -> Floats:
        """Return the density at `x`."""
        return np.exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Floats:
        """Return the probability of failure by `x`."""
        return special.ndtr(self.to_normal(x))

    def logcdf(self, x: ArrayLike) -> Floats:
        """Return the logarithm of the probability of failure by `x`."""
        return special.log_ndtr(self.to_normal(x))

    def sf(self, x: ArrayLike) -> Floats:
        """Return the probability of surviving beyond `x`."""
        return special.ndtr(-self.to_normal(x))

    def logsf(self, x: ArrayLike) -> Floats:
        """Return the logarithm of the probability of surviving beyond `x`."""
        return special.log_ndtr(-self.to_normal(x))

    def ppf(self, q: ArrayLike) -> Floats:
        """Return the life by which a share `q` has failed."""
        return self.from_normal(_normal_quantile(q))

    def isf(self, q: ArrayLike) -> Floats:
        """Return the life that a share `q` survives."""
        return self.from_normal(-_normal_quantile(q))

    def interval(self, confidence: ArrayLike) -> tuple[Floats, Floats]:
        """Return the central range that holds a share `confidence` of all lives."""
        _normal_quantile(confidence, "confidence")
        tail = (1 - np.asarray(confidence)) / 2
        return self.ppf(tail), self.isf(tail)

    def support(self) -> tuple[float, float]:
        """Return the range of possible lives."""
        return 0.0, np.inf

    def hazard(self, x: ArrayLike) -> Floats:
        """Return the failure rate at `x`: the density over the survival function."""
        z = self.to_normal(x)
        with np.errstate(divide="ignore"):
            rate = np.exp(np.log(normal_hazard(z)) + self._log_slope(x))
        return np.where(z == np.inf, 1 / (2 * self.alpha**2 * self.beta), rate)[()]

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: Seed = None,
        *,
        rng: Seed = None,
    ) -> Floats:
        """Draw lives at random. `random_state` is SciPy's name for `rng`."""
        if rng is not None and random_state is not None:
            raise ValueError("give rng or random_state, not both: they are one option")
        source = checks.generator(random_state if rng is None else rng)
        # Passing loc makes NumPy check that `size` fits the parameters' shape.
        return self.from_normal(source.normal(0 * self.alpha, 1.0, size))

    def median(self) -> Floats:
        """Return the median life, which is beta."""
        return self.beta

    def mean(self) -> Floats:
        """Return the mean life."""
        return self.beta * (1 + self.alpha**2 / 2)

    def std(self) -> Floats:
        """Return the standard deviation of life."""
        return self.alpha * self.beta * np.sqrt(1 + 5 / 4 * self.alpha**2)

    def var(self) -> Floats:
        """Return the variance of life."""
        return self.std() ** 2

    def cv(self) -> Floats:
        """Return the coefficient of variation: standard deviation over mean."""
        return self.std() / self.mean()

    def moment(self, order: ArrayLike) -> Floats:
        """Return the mean of X to the power `order`, which may be any real number."""
        p = checks.not_nan(order, "order")
        with np.errstate(over="ignore", invalid="ignore"):
            w = self.alpha**-2.0
            bessel = special.kve(p + 0.5, w) + special.kve(p - 0.5, w)
            # SciPy's Bessel K gives up for large w, where the lognormal limit is
            # exact to rounding.
            factor = np.where(
                w < 1e9,
                bessel * np.sqrt(w / (2 * np.pi)),
                np.exp((p * self.alpha) ** 2 / 2),
            )
        cause = "too far from zero for this shape: the moment of X / beta overflows"
        orders = np.broadcast_to(p, factor.shape)
        checks.refuse(~np.isfinite(factor), orders, "order", cause)
        root = self.beta ** (p / 2)  # beta**p can underflow where the moment does not
        return root * factor * root


def normal_hazard(z: Floats) -> Floats:
    """Return φ(z) / Φ(−z), accurately even where both underflow."""
    with np.errstate(divide="ignore"):
        return np.sqrt(2 / np.pi) / special.erfcx(z / np.sqrt(2))


def _normal_quantile(q: ArrayLike, name: str = "q") -> Floats:
    q = checks.not_nan(q, name)
    checks.refuse((q < 0) | (q > 1), q, name, "a probability lies from 0 to 1")
    return special.ndtri(q)
