"""The warnings that bslib gives."""

import inspect
import warnings


class PriorWarning(UserWarning):
    """A prior that was meant to be vague is moving the answer.

    Examples
    --------
    >>> import warnings, bslib
    >>> tight = [100.0, 100.1, 100.2, 100.4]
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     _ = bslib.draw_parameters(tight, method="bayes", rng=0)
    >>> caught[0].category is bslib.PriorWarning
    True
    """


class SimulationWarning(UserWarning):
    """Some draws had to be repaired, or some replications failed.

    Examples
    --------
    >>> import warnings, bslib
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     _ = bslib.draw_parameters([1, 2, 4], method="bootstrap", rng=0)
    >>> caught[0].category is bslib.SimulationWarning
    True
    """


def warn(message: str, category: type[Warning]) -> None:
    """Give a warning that points at the line which called into bslib."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("bslib."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
