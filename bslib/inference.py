"""The questions that bslib answers."""

from bslib import dispatch, quantities
from bslib.arrays import Seed
from bslib.dispatch import MODEL, Method, infer
from bslib.intervals import Rule
from bslib.models.birnbaum_saunders import BirnbaumSaunders
from bslib.models.forms import ExponentialForm
from bslib.results import Interval
from bslib.samples import Data, as_pair, as_sample


def variance_ratio(
    x: Data,
    y: Data,
    *,
    method: Method = None,
    interval: str = "equal-tailed",
    confidence_level: float = 0.95,
    alternative: str = "two-sided",
    n_draws: int = 10_000,
    rng: Seed = None,
) -> Interval:
    """Estimate Var(x) / Var(y) for two Birnbaum–Saunders populations.

    Parameters
    ----------
    x, y : array_like or Censored
        Independent samples in the same unit, each with at least three failures.
    method : str or method object, optional
        ``"gpq"``, ``"fiducial"``, ``"bayes"``, ``"cbc-bootstrap"`` and ``"bootstrap"``
        draw parameters, and need complete data. ``"likelihood"`` and ``"wald"`` make no
        draws, and take run-outs. `FiducialMethod`, `BayesMethod` and `LikelihoodMethod`
        carry options. The default is ``"gpq"``, or ``"likelihood"`` with run-outs.
    interval : {"equal-tailed", "hpd", "basic"}
        How draws become limits: their quantiles; the shortest interval; or the
        quantiles reflected about the estimate, as is done for a bootstrap. Limits are
        kept within the quantity's range.
    confidence_level : float, default 0.95
        Strictly between 0 and 1.
    alternative : {"two-sided", "less", "greater"}
        ``"greater"`` gives a lower bound and ``"less"`` an upper one, as in SciPy.
    n_draws : int, default 10,000
        From 40 to 5,000,000, and enough to leave a draw beyond each limit.
    rng : int or numpy.random.Generator, optional
        The same seed gives the same result.

    Returns
    -------
    Interval
        The maximum-likelihood estimate and the limits.

    Raises
    ------
    ValueError
        If a sample or an option is unusable. The message names the cause.

    Examples
    --------
    >>> import bslib
    >>> x, y = map(bslib.load_dataset, ["aluminium_26kpsi", "aluminium_21kpsi"])
    >>> result = bslib.variance_ratio(x, y, rng=0)
    >>> print(f"{result.estimate:.4f} ({result.low:.3f}, {result.high:.2f})")
    0.0215 (0.014, 0.03)
    """
    samples = as_pair(x, y)
    rule = Rule(interval, confidence_level, alternative)
    return infer(quantities.VARIANCE_RATIO, samples, MODEL, method, rule, n_draws, rng)


def cv_ratio(
    x: Data,
    y: Data,
    *,
    method: Method = None,
    interval: str = "equal-tailed",
    confidence_level: float = 0.95,
    alternative: str = "two-sided",
    n_draws: int = 10_000,
    rng: Seed = None,
) -> Interval:
    """Estimate CV(x) / CV(y), the ratio of two coefficients of variation.

    Parameters
    ----------
    x, y : array_like or Censored
        Independent samples, each with at least three failures. Their units may differ.
    method, interval, confidence_level, alternative, n_draws, rng
        As for `variance_ratio`.

    Returns
    -------
    Interval
        The maximum-likelihood estimate and the limits.

    Examples
    --------
    >>> import bslib
    >>> x, y = map(bslib.load_dataset, ["aluminium_31kpsi", "aluminium_21kpsi"])
    >>> result = bslib.cv_ratio(x, y, method="bayes", alternative="less", rng=0)
    >>> print(f"{result.estimate:.4f}, and below {result.high:.1f}")
    0.5456, and below 0.6
    """
    samples = as_pair(x, y)
    rule = Rule(interval, confidence_level, alternative)
    return infer(quantities.CV_RATIO, samples, MODEL, method, rule, n_draws, rng)


def stress_strength(
    stress: Data,
    strength: Data,
    *,
    model: str | ExponentialForm = "birnbaum-saunders",
    method: Method = None,
    interval: str = "equal-tailed",
    confidence_level: float = 0.95,
    alternative: str = "two-sided",
    n_draws: int = 10_000,
    rng: Seed = None,
) -> Interval:
    """Estimate the reliability R = P(stress < strength).

    Parameters
    ----------
    stress, strength : array_like or Censored
        Independent samples in the same unit, each with at least three failures.
    model : str or ExponentialForm, default "birnbaum-saunders"
        Or ``"weibull"``, ``"inverse-weibull"`` or a form of your own. These three have
        a shape common to both samples and need complete data. Their methods are
        ``"gpq"`` (the default, but not for your own form), ``"wald"`` (the default for
        that), ``"bootstrap"``, and ``"bayes"`` or a `FormBayesMethod`.
    method, interval, confidence_level, alternative, n_draws, rng
        As for `variance_ratio`.

    Returns
    -------
    Interval
        The maximum-likelihood estimate and the limits, all from 0 to 1.

    Examples
    --------
    >>> import bslib
    >>> x, y = map(bslib.load_dataset, ["carbon_fibre_20mm", "carbon_fibre_10mm"])
    >>> print(f"{bslib.stress_strength(x, y, rng=0).estimate:.5f}")
    0.78026
    >>> result = bslib.stress_strength(x, y, model="weibull", method="wald")
    >>> print(f"{result.estimate:.4f} ({result.low:.4f}, {result.high:.4f})")
    0.7715 (0.7044, 0.8385)
    """
    samples = as_pair(stress, strength, ("stress", "strength"))
    rule = Rule(interval, confidence_level, alternative)
    return infer(quantities.RELIABILITY, samples, model, method, rule, n_draws, rng)


def life_quantile(
    x: Data,
    p: float,
    *,
    method: Method = None,
    interval: str = "equal-tailed",
    confidence_level: float = 0.95,
    alternative: str = "two-sided",
    n_draws: int = 10_000,
    rng: Seed = None,
) -> Interval:
    """Estimate the life by which a share `p` of the population has failed.

    With ``alternative="greater"`` at the 95% level, `low` is the B-basis value for
    ``p=0.10`` and the A-basis value for ``p=0.01``.

    Parameters
    ----------
    x : array_like or Censored
        A sample with at least three failures.
    p : float
        Strictly between 0 and 1: 0.10 for the B10 life.
    method, interval, confidence_level, alternative, n_draws, rng
        As for `variance_ratio`.

    Returns
    -------
    Interval
        The maximum-likelihood estimate and the limits, in the unit of `x`.

    Examples
    --------
    >>> import bslib
    >>> bearings = bslib.load_dataset("bearings")
    >>> options = {"method": "likelihood", "alternative": "greater"}
    >>> b10 = bslib.life_quantile(bearings, 0.10, **options)
    >>> print(f"{b10.estimate:.0f} hours, and above {b10.low:.0f}")
    148 hours, and above 106
    """
    rule = Rule(interval, confidence_level, alternative)
    samples = (as_sample(x, "x"),)
    return infer(quantities.quantile(p), samples, MODEL, method, rule, n_draws, rng)


def draw_parameters(
    x: Data, *, method: Method = "gpq", n_draws: int = 10_000, rng: Seed = None
) -> BirnbaumSaunders:
    """Draw distributions that could have produced a sample.

    Any function of the result is a set of draws of that function, so this gives
    intervals for quantities that have no function of their own.

    Parameters
    ----------
    x : array_like
        A complete sample of at least three lives.
    method : str or method object, default "gpq"
        Any method of `variance_ratio` that makes draws.
    n_draws, rng
        As for `variance_ratio`.

    Returns
    -------
    BirnbaumSaunders
        With `n_draws` values of each parameter.

    Examples
    --------
    >>> import bslib, numpy as np
    >>> draws = bslib.draw_parameters(bslib.load_dataset("aluminium_31kpsi"), rng=0)
    >>> np.quantile(draws.sf(100), [0.025, 0.975]).round(1)
    array([0.9, 1. ])
    """
    return dispatch.draw([as_sample(x, "x")], method, n_draws, rng)[0]
