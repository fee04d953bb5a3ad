"""Array types, and the block size that keeps large jobs small in memory."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
# A NumPy float where the input was a number, and an array where it was an array.
Floats: TypeAlias = Any
Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None

# Few enough numbers to stay in the processor's cache through several passes.
BLOCK = 2**15


def blocks(rows: int, width: int) -> Iterator[slice]:
    """Cut a table of `rows` by `width` numbers into runs of whole rows."""
    step = max(4, BLOCK // width)  # long rows too must share the cost of a pass
    for start in range(0, rows, step):
        yield slice(start, min(start + step, rows))
