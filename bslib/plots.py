"""Plots for your own data. Each takes a matplotlib Axes and returns it.

None of them shows the figure or changes matplotlib's settings. Names and units are
drawn as plain text.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.typing import ColorType
from scipy import special

from bslib import _axes, checks
from bslib.arrays import Array, Seed
from bslib.models.birnbaum_saunders import BirnbaumSaunders
from bslib.models.fitting import fit_sample
from bslib.models.overlap import reliability
from bslib.replicas import LEAST_FAILURES, kaplan_meier, positions, replicas
from bslib.results import Interval, format_numbers
from bslib.samples import Data, Sample, as_sample, name_of

__all__ = ["fit", "interference", "intervals", "probability"]

_RERUNS = 1000  # simulated tests behind an envelope
_MOST_RANKS = 500  # failures at which an envelope is worked out
_STYLES = (("-", "o"), ("--", "s"), ("-.", "D"), (":", "v"))
_METHODS = (
    *("gpq", "fiducial", "bayes", "cbc-bootstrap", "bootstrap", "wald", "likelihood"),
)


def fit(
    x: Data,
    *,
    unit: str | None = None,
    color: ColorType | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a histogram with the fitted Birnbaum–Saunders density.

    Parameters
    ----------
    x : array_like or Censored
        The sample. Run-outs are marked by triangles on the axis and are not in the
        bars, whose area is then the Kaplan–Meier estimate of the share that failed.
    unit : str, optional
        For the axis labels. Default: ``x.attrs["unit"]``, if there is one.
    color : color, optional
        Default: the Axes' next colour.
    ax : matplotlib.axes.Axes, optional
        Where to draw; several samples can share one. Default: a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bslib
    >>> from bslib import plots
    >>> plots.fit(bslib.load_dataset("aluminium_31kpsi")).get_xlabel()
    'Value (1000 cycles)'
    """
    sample = as_sample(x, "x", least=2)
    model, failed = fit_sample(sample), ~sample.runout
    ax = _axes.get(ax)
    unit = _unit(x, unit)

    low = min(sample.values[0], model.ppf(0.001))
    high = max(sample.values[-1], model.ppf(0.9 if sample.censored else 0.999))
    grid = np.union1d(np.linspace(low, high, 300), np.geomspace(low, high, 300))
    name = name_of(x)
    label = f"{name}, fitted" if name else "fitted density"
    color, _ = _curve(ax, grid, model.pdf(grid), color, label)

    before, after = kaplan_meier(sample.runout)
    bins = int(np.clip(np.ceil(1.3 * np.sqrt(failed.sum())), 3, 50))
    shares, edges = np.histogram(
        sample.values[failed], bins, weights=(after - before)[failed]
    )
    widths = np.diff(edges)
    bars = ax.bar(edges[:-1], shares / widths, widths, align="edge", color=color)
    for bar in bars:
        bar.set(alpha=0.3, edgecolor="white")
    _mark_runouts(ax, sample, color)
    ax.set_xlabel(_axes.with_unit("Value", unit))
    ax.set_ylabel(_axes.with_unit("Density", unit, "per "))
    ax.margins(y=0.2)
    ax.legend(loc="best")
    return ax


def probability(
    x: Data,
    *,
    unit: str | None = None,
    rng: Seed = None,
    color: ColorType | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a probability plot, with the fitted model and a 95% simultaneous envelope.

    Each failure is drawn at the middle of its Kaplan–Meier step, on a logarithmic axis
    against a normal-probability axis. If the model is right, about 95% of samples lie
    *wholly* within the envelope, so one point outside is evidence against it.

    Parameters
    ----------
    x : array_like or Censored
        A sample with at least three failures. Run-outs have no plotting position, and
        are marked by triangles along the lower edge.
    unit, color, ax
        As for `fit`.
    rng : int or numpy.random.Generator, optional
        The same seed gives the same envelope.

    Returns
    -------
    matplotlib.axes.Axes
        Its vertical coordinate is a probability from 0 to 1, labelled as a percentage,
        so ``ax.plot(t, rival.cdf(t))`` adds another model.

    Notes
    -----
    The envelope comes from 1000 tests simulated from the fit, each stopped as the real
    one was and then refitted. Beyond 500 failures it is worked out at up to 500 of
    them, which include those in the tails, and interpolated.

    Examples
    --------
    >>> import bslib
    >>> from bslib import plots
    >>> ax = plots.probability(bslib.load_dataset("locomotive_controls"), rng=0)
    >>> [text.get_text() for text in ax.get_legend().get_texts()[:3]]
    ['locomotive_controls', '59 run-outs', 'fit']
    """
    sample = as_sample(x, "x", LEAST_FAILURES)
    model, heights = fit_sample(sample), positions(sample.runout)
    levels, left, right = _envelope(sample, model, checks.generator(rng))
    ax = _axes.get(ax)
    unit = _unit(x, unit)
    _axes.log_x(ax)
    _axes.probit_y(ax)

    first, last = special.ndtri(heights[[0, -1]])
    z = np.linspace(first - 0.15, last + 0.15, 200)
    color, marker = _curve(ax, model.from_normal(z), special.ndtr(z), color, None)
    ax.fill_betweenx(levels, left, right, color=color, alpha=0.18, linewidth=0)
    label = _axes.plain(name_of(x) or "failures")
    failures = sample.values[~sample.runout]
    ax.plot(failures, heights, marker, color=color, markersize=3.5, label=label)
    _mark_runouts(ax, sample, color)
    # Every sample on the Axes shares one grey key for its curve and its envelope.
    for old in [a for a in ax.get_children() if a.get_gid() == "key"]:
        old.remove()
    ax.plot([], [], color="0.4", label="fit", gid="key")
    key = "95% envelope\n(simultaneous)"
    ax.fill_between([], [], color="0.87", linewidth=0, label=key, gid="key")
    ax.set_xlabel(_axes.with_unit("Value", unit))
    ax.set_ylabel("Cumulative probability (%)")
    ax.grid(True, color="0.92")
    ax.set_axisbelow(True)
    ax.legend(loc="upper left")
    return ax


def interference(
    stress: Any, strength: Any, *, unit: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the densities of stress and strength, and shade the chance of failure.

    The shaded curve is the density of the stress times the chance that the strength
    lies below it. Its area is exactly 1 − R, as the overlap of the densities is not.

    Parameters
    ----------
    stress, strength : BirnbaumSaunders or frozen SciPy distribution
        One distribution each, such as ``bslib.fit(x)``.
    unit : str, optional
        For the axis labels.
    ax : matplotlib.axes.Axes, optional
        Where to draw. Default: a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from bslib import BirnbaumSaunders, plots
    >>> pair = BirnbaumSaunders(0.2, 100), BirnbaumSaunders(0.2, 300)
    >>> ax = plots.interference(*pair, unit="MPa")
    >>> ax.get_legend().get_texts()[-1].get_text()
    'failure: area 1 − R = 4.04e-05'
    """
    failure = _failure_probability(stress, strength)
    ax = _axes.get(ax)
    shares = special.ndtr(np.linspace(-3.3, 3.3, 200))
    marks = np.append(stress.ppf(shares), strength.ppf(shares))
    grid = np.union1d(marks, np.linspace(marks.min(), marks.max(), 400))
    ax.plot(grid, stress.pdf(grid), "-", color="C0", label="stress")
    ax.plot(grid, strength.pdf(grid), "--", color="C1", label="strength")
    digits = f"{failure:.3g}" if failure < 0.99 else format_numbers(failure)[0]
    area = "< 1e-300" if failure < 1e-300 else f"= {digits}"
    ax.fill_between(
        grid,
        stress.pdf(grid) * strength.cdf(grid),
        color="0.45",
        alpha=0.5,
        linewidth=0,
        label=f"failure: area 1 − R {area}",
    )
    ax.set_xlabel(_axes.with_unit("Stress or strength", unit))
    ax.set_ylabel(_axes.with_unit("Density", unit, "per "))
    ax.margins(y=0.2)
    ax.set_ylim(bottom=0, auto=None)
    ax.legend(loc="best")
    return ax


def intervals(
    results: Mapping[Any, Interval],
    *,
    reference: float | None = None,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw intervals one above another, with a dot at each estimate.

    A side with no limit is an arrow. The axis is logarithmic if the values span more
    than a factor of ten, and is stretched at both ends if R comes within 0.01 of 0 or
    1. Each method has the colour that it has throughout the book.

    Parameters
    ----------
    results : mapping
        An `Interval` for each label, from the top down.
    reference : float, optional
        Where to draw a dashed line: 1 for a ratio, say, or a requirement.
    unit : str, optional
        For the axis label, when the quantity is a life.
    ax : matplotlib.axes.Axes, optional
        Where to draw. Default: a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bslib
    >>> from bslib import plots
    >>> x, y = map(bslib.load_dataset, ["aluminium_31kpsi", "aluminium_21kpsi"])
    >>> results = {m: bslib.cv_ratio(x, y, method=m, rng=0) for m in ["gpq", "wald"]}
    >>> plots.intervals(results, reference=1).get_xlabel()
    'CV(aluminium_31kpsi) / CV(aluminium_21kpsi), with 95% limits'
    """
    rows = _checked_rows(results)
    marks = [] if reference is None else [_checked_reference(reference)]
    ax = _axes.get(ax)
    if any(line.get_gid() == "estimate" for line in ax.lines):
        raise ValueError("ax holds intervals already: pass them all in one mapping")
    # bslib's own quantities start at 0, but an Interval of the caller's need not.
    start = -np.inf if any(row.low < 0 for row in rows) else 0.0
    ends = [1.0 if row.quantity.startswith("R =") else np.inf for row in rows]
    values = [
        value
        for row, end in zip(rows, ends, strict=True)
        for value in (row.low, row.estimate, row.high)
        if start < value < end
    ]
    _choose_scale(ax, values + marks, probabilities=max(ends) == 1)
    for mark in marks:
        ax.axvline(mark, color="0.4", linestyle="--", linewidth=1)
    for height, (row, end) in enumerate(zip(rows, ends, strict=True)):
        _interval(ax, height, row, start, end)

    ax.set_yticks(range(len(rows)), [_axes.plain(label) for label in results])
    ax.set_ylim(len(rows) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.margins(x=0.12)
    quantities = {row.quantity for row in rows}
    levels = {f"{100 * row.confidence_level:.10g}% " for row in rows}
    what = _axes.with_unit(
        quantities.pop() if len(quantities) == 1 else "Estimate", unit
    )
    ax.set_xlabel(f"{what}, with {levels.pop() if len(levels) == 1 else ''}limits")
    return ax


def _unit(x: Data, unit: str | None) -> str | None:
    return getattr(x, "attrs", {}).get("unit") if unit is None else unit


def _curve(
    ax: Axes, x: Array, y: Array, color: ColorType | None, label: str | None
) -> tuple[ColorType, str]:
    """Draw a fitted curve unlike those before it; return its colour and a marker."""
    earlier = sum(line.get_gid() == "fitted" for line in ax.lines)
    dashes, marker = _STYLES[earlier % len(_STYLES)]
    text = None if label is None else _axes.plain(label)
    (line,) = ax.plot(x, y, linestyle=dashes, color=color, label=text, gid="fitted")
    return line.get_color(), marker


def _mark_runouts(ax: Axes, sample: Sample, color: ColorType) -> None:
    stops = sample.values[sample.runout]
    if not stops.size:
        return
    earlier = sum(line.get_gid() == "run-outs" for line in ax.lines)
    ax.plot(
        stops,
        np.full(stops.size, 0.03 + 0.045 * earlier),
        ">",
        color=color,
        markerfacecolor="white",
        markersize=6,
        transform=ax.get_xaxis_transform(),
        label=f"{stops.size:,} run-out{'s' if stops.size > 1 else ''}",
        gid="run-outs",
    )


def _envelope(
    sample: Sample, model: BirnbaumSaunders, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Return plotting positions, and the least and greatest life expected at each.

    A failure's miss is its fitted normal score less that of its plotting position.
    Reruns with run-outs differ in their number of failures, so misses are matched by
    relative rank: first with first, last with last. The pointwise 95% band of the
    misses is then widened about its median until it holds 95% of the reruns whole.
    """
    heights = positions(sample.runout)
    ranks = np.arange(heights.size)
    if heights.size > _MOST_RANKS:
        reach = special.ndtri(0.5 / heights.size)
        shares = special.ndtr(np.linspace(reach, -reach, _MOST_RANKS))
        ranks = np.unique((shares * heights.size).astype(int))
    rows = []
    for z, runout in replicas(sample, model, _RERUNS, rng):
        block = z[:, ~runout] - special.ndtri(positions(runout))
        theirs = np.linspace(0, heights.size - 1, block.shape[1])
        rows += [np.interp(ranks, theirs, row) for row in block]
    misses = np.array(rows)
    low, middle, high = np.quantile(misses, [0.025, 0.5, 0.975], axis=0)
    excess = (misses - middle) / (np.where(misses > middle, high, low) - middle)
    widening = np.quantile(excess.max(axis=1), 0.95)
    centre = special.ndtri(heights[ranks]) + middle
    left, right = (centre + widening * (side - middle) for side in (low, high))
    return heights[ranks], model.from_normal(left), model.from_normal(right)


def _failure_probability(stress: Any, strength: Any) -> float:
    for name, given in {"stress": stress, "strength": strength}.items():
        continuous = hasattr(getattr(given, "dist", None), "pdf")
        if not (continuous or isinstance(given, BirnbaumSaunders)):
            raise ValueError(
                f"{name} is a {type(given).__name__}, but must be a BirnbaumSaunders "
                "or a frozen continuous SciPy distribution; for data, use bslib.fit"
            )
        if np.ndim(given.median()):
            raise ValueError(f"{name} is an array of distributions, but must be one")
        if np.isnan(given.median()):
            raise ValueError(f"{name} has parameters that its family does not allow")
    return float(reliability(strength, stress))


def _checked_rows(results: Mapping[Any, Interval]) -> list[Interval]:
    if not isinstance(results, Mapping) or not results:
        raise ValueError("results must map at least one label to an Interval")
    for label, row in results.items():
        if not isinstance(row, Interval):
            raise ValueError(
                f"results[{label!r}] is a {type(row).__name__}, but must be an Interval"
            )
        checks.not_nan([row.estimate, row.low, row.high], f"results[{label!r}]")
    return list(results.values())


def _checked_reference(reference: float) -> float:
    value = checks.not_nan(reference, "reference")
    if value.ndim or np.isinf(value):
        raise ValueError(f"reference is {reference!r}, but must be one finite number")
    return float(value)


def _choose_scale(ax: Axes, values: list[float], probabilities: bool) -> None:
    """Set a scale that can show all the values, and separates them."""
    low, high = min(values, default=0), max(values, default=0)
    if probabilities and 0 < low <= high < 1 and (low < 0.01 or high > 0.99):
        _axes.logit_x(ax, low, high)
    elif not probabilities and 0 < 10 * low < high:
        _axes.log_x(ax)


def _interval(ax: Axes, height: int, row: Interval, start: float, end: float) -> None:
    """Draw one interval for a quantity that lies between `start` and `end`."""
    found = [i for i, name in enumerate(_METHODS) if row.method.startswith(name)]
    color = f"C{found[0]}" if found else "0.3"
    edge = ax.get_yaxis_transform()  # 0 and 1 are the left and right of the Axes

    def shown(value: float) -> bool:
        return math.isfinite(value) if ax.get_xscale() == "linear" else 0 < value < end

    open_sides = [row.low <= start < row.high, row.low < end <= row.high]
    limits = [
        value
        for value, is_open in zip((row.low, row.high), open_sides, strict=True)
        if shown(value) and not is_open
    ]
    ax.plot(limits, [height] * len(limits), "|-", color=color, ms=9, mew=1.5, lw=1.8)
    for side in np.flatnonzero(open_sides):
        ax.annotate(
            "",
            (side, height),
            (limits[0] if limits else 0.5, height),
            xycoords=edge,
            textcoords="data" if limits else edge,
            arrowprops={
                **{"arrowstyle": "-|>", "color": color, "linewidth": 1.8},
                **{"shrinkA": 0, "shrinkB": 0},
            },
        )
    # An estimate of R can round to 0 or 1, which a stretched axis never reaches.
    inside = shown(row.estimate)
    ax.plot(
        row.estimate if inside else float(row.estimate > 0),
        height,
        "o",
        color=color,
        markersize=6,
        transform=ax.transData if inside else edge,
        clip_on=inside,
        gid="estimate",
    )
