"""An S–N diagram."""

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from bslib.checks import Array
from bslib.models.families import FAMILIES
from bslib.plots import axes
from bslib.sn import SNCurve


def sn_curve(curve: SNCurve, *, p: float | None = 0.10, ax: Axes | None = None) -> Axes:
    """Draw an S–N diagram: stress up, life across, and both on logarithmic axes.

    Run-outs carry arrows, and inspected lives a bar. The curves span the stresses at
    which specimens failed.

    Parameters
    ----------
    curve : SNCurve
        From `bslib.sn_curve`.
    p : float or None, default 0.10
        The design curve is the lower bound on this quantile. None leaves it out.
    ax : matplotlib.axes.Axes, optional
        Where to draw. Default: a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import bslib
    >>> from bslib import plots
    >>> coupons = {s: bslib.load_dataset(f"aluminium_{s}kpsi") for s in (21, 26, 31)}
    >>> plots.sn_curve(bslib.sn_curve(coupons)).get_xlabel()
    'Life (1000 cycles)'
    """
    if not isinstance(curve, SNCurve):
        raise ValueError(
            f"curve is a {type(curve).__name__}: make one with bslib.sn_curve"
        )
    stress, lives, failed = curve.stress, curve.lives, ~curve.runout
    grid = np.geomspace(stress[failed][0], stress[failed][-1], 13)
    design = None if p is None else curve.design_curve(grid, p)["low"]
    ax = axes.get(ax)
    axes.logarithmic(ax, "x")
    axes.logarithmic(ax, "y")

    size = 4.5 if lives.size < 60 else 3
    ax.plot(
        lives[failed], stress[failed], "oC0", ms=size, alpha=0.6, mew=0, label="failure"
    )
    if (inspected := curve.after < lives).any():
        since = np.maximum(curve.after, lives.min() / 2)[inspected]
        ax.hlines(stress[inspected], since, lives[inspected], "C0", alpha=0.4)
    if curve.runout.any():
        stops = np.column_stack([lives, stress])[curve.runout]
        stops, counts = np.unique(stops, axis=0, return_counts=True)
        ax.plot(*stops.T, "oC0", ms=4.5, mfc="white", zorder=3, label="run-out")
        for stop, count in zip(stops, counts, strict=True):
            arrow = {
                "arrowstyle": "<|-",
                "color": "C0",
                "shrinkA": 0,
                "relpos": (0, 0.5),
            }
            text = f"×{count}" if count > 1 else ""
            ax.annotate(
                text,
                stop,
                (20, 0),
                textcoords="offset points",
                arrowprops=arrow,
                va="center",
                size="small",
            )
    ax.plot([curve.distribution(s).median() for s in grid], grid, "k", label="median")
    if design is not None and p is not None:
        level = f"{100 * curve.confidence_level:.10g}%"
        label = f"{100 * (1 - p):.10g}% survival, {level} confidence"
        ax.plot(design.to_numpy(), grid, "--C1", label=label)
    ax.margins(x=0.12, y=0.1)
    _rule(ax, np.unique(stress))
    ax.set_xlabel(axes.with_unit("Life", curve.life_unit))
    ax.set_ylabel(axes.with_unit("Stress", curve.stress_unit))
    family = FAMILIES[curve.model].title if curve.model in FAMILIES else curve.model
    model = f"{family} model, {curve.scatter} scatter"
    ax.legend(loc="upper right", title=model, title_fontsize="small", alignment="left")
    return ax


def _rule(ax: Axes, levels: Array) -> None:
    """Rule the axes as logarithmic paper, so that a life can be read off."""
    if np.diff(np.log(levels)).min() > np.log(levels[-1] / levels[0]) / 12:
        ax.set_yticks(levels, [f"{level:.4g}" for level in levels])
    low, high = ax.get_xlim()
    if high > max(1e5, 20 * low):
        ax.xaxis.set_major_formatter(
            ticker.LogFormatterSciNotation(minor_thresholds=(np.inf, np.inf))
        )
    ax.xaxis.set_minor_locator(ticker.LogLocator(subs="auto"))
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())
    ax.grid(which="both", color="0.92", linewidth=0.6)
    ax.set_axisbelow(True)
