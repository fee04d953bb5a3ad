"""Samples of lives, complete or with run-outs, checked once on the way in."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from bslib import checks
from bslib.arrays import Array, Flags

# Beyond these a variance, which squares the unit, could overflow.
SMALLEST, LARGEST = 1e-100, 1e100
# Values that agree more closely than this differ by little more than rounding.
LEAST_SPREAD = 1e-12


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Censored:
    """A sample in which some specimens had not failed when the test stopped.

    Parameters
    ----------
    values : array_like
        For each specimen, the life at which it failed or was taken off test.
    runout : array_like of bool
        True (or 1) where the specimen had not failed. Matched by position.
    name : str, optional
        What results call the sample. Default: the name of `values`, if it has one.

    Attributes
    ----------
    attrs : dict
        Notes such as the unit, copied from `values` when that is a pandas Series.

    Examples
    --------
    >>> import bslib
    >>> sample = bslib.Censored([120, 180, 300, 300], runout=[0, 0, 1, 1])
    >>> sample
    <Censored: 4 specimens, 2 failures, 2 run-outs>
    >>> sample.failures
    array([120., 180.])
    """

    values: Array
    runout: Flags
    name: str | None
    attrs: dict[str, Any]

    def __init__(
        self, values: ArrayLike, runout: ArrayLike, *, name: str | None = None
    ) -> None:
        name = name or name_of(values)
        lives = _one_dimensional(values, describe("the sample", name)).copy()
        if np.ma.is_masked(runout):
            raise ValueError("runout has masked entries: every specimen needs a flag")
        flags = np.asarray(runout, dtype=object)
        if flags.shape != lives.shape:
            raise ValueError(
                f"runout has shape {flags.shape}, but needs one flag "
                f"for each of the {lives.size} values"
            )
        bad = [
            not (isinstance(f, int | float | np.generic) and f in (0, 1)) for f in flags
        ]
        checks.refuse(np.array(bad), flags, "runout", "a flag is True, False, 1 or 0")
        flags = flags.astype(bool)
        lives.flags.writeable = flags.flags.writeable = False
        object.__setattr__(self, "values", lives)
        object.__setattr__(self, "runout", flags)
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "attrs", dict(getattr(values, "attrs", {})))

    @property
    def failures(self) -> Array:
        """The lives of the specimens that failed."""
        return self.values[~self.runout]

    def __len__(self) -> int:
        return self.values.size

    def __repr__(self) -> str:
        return (
            f"<{describe('Censored', self.name)}: {len(self)} specimens, "
            f"{self.failures.size} failures, {self.runout.sum()} run-outs>"
        )


Data: TypeAlias = ArrayLike | Censored


@dataclass(frozen=True, eq=False)
class Sample:
    """Checked data in ascending order, so that no result depends on the order."""

    values: Array
    runout: Flags
    name: str  # what a result calls it
    label: str  # what an error calls it

    @property
    def censored(self) -> bool:
        """Whether there is any run-out."""
        return bool(self.runout.any())


def name_of(data: object) -> str | None:
    """Return the name that a Series or a Censored carries."""
    name = getattr(data, "name", None)
    return None if name is None else str(name)


def describe(role: str, name: str | None) -> str:
    """Join an argument's role to the data's own name."""
    return f"{role} ({name})" if name else role


def as_lives(values: ArrayLike, label: str) -> Array:
    """Convert to positive floats of a size that the formulas can handle."""
    array = checks.as_floats(values, label)
    if array.size and not (array.min() >= SMALLEST and array.max() <= LARGEST):
        checks.positive(array, label)
        cause = f"values must lie from {SMALLEST:g} to {LARGEST:g}; change the unit"
        checks.refuse((array < SMALLEST) | (array > LARGEST), array, label, cause)
    return array


def _one_dimensional(values: ArrayLike, label: str) -> Array:
    array = as_lives(values, label)
    if array.ndim != 1:
        raise ValueError(
            f"{label} has shape {array.shape}, but must be one-dimensional"
        )
    return array


def is_constant(rows: Array) -> Flags:
    """Flag the rows whose values are all equal, to within rounding."""
    flags: Flags = rows.max(axis=-1) <= rows.min(axis=-1) * (1 + LEAST_SPREAD)
    return flags


def require_spread(values: Array, label: str, least: int, noun: str = "values") -> None:
    """Refuse a sample that says nothing about its own scatter."""
    if values.size < least:
        raise ValueError(
            f"{label} has too few {noun}: {values.size}, where at least {least} "
            "are needed"
        )
    if is_constant(values):
        raise ValueError(
            f"{label} has {noun} that are all equal to {values[0]:.12g} "
            "(to 12 digits), so its scatter cannot be estimated"
        )


def as_sample(data: Data, role: str, least: int = 3) -> Sample:
    """Check one argument that holds a sample with at least `least` failures."""
    name = name_of(data)
    label = describe(f"sample {role}", name)
    if isinstance(data, Censored):
        require_spread(data.failures, label, least, "failures")
        order = np.lexsort((data.runout, data.values))
        return Sample(data.values[order], data.runout[order], name or role, label)
    values = np.sort(_one_dimensional(data, label))
    require_spread(values, label, least)
    return Sample(values, np.zeros(values.size, dtype=bool), name or role, label)


def as_pair(
    x: Data, y: Data, roles: tuple[str, str] = ("x", "y")
) -> tuple[Sample, ...]:
    """Check two samples. If they share a name, add their roles to tell them apart."""
    pair = as_sample(x, roles[0]), as_sample(y, roles[1])
    if pair[0].name != pair[1].name:
        return pair
    return tuple(
        replace(sample, name=f"{sample.name} ({role})")
        for sample, role in zip(pair, roles, strict=True)
    )
