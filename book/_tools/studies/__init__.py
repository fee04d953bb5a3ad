"""The book's simulation studies. Each module here defines a list called STUDIES."""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

Row = dict[str, Any]


@dataclass(frozen=True)
class Study:
    """Settings to simulate, whose results are stored in ``data/studies/<name>.csv``.

    `run` takes one setting and its seed as keywords, and returns rows of results.
    """

    name: str
    settings: list[Row]
    run: Callable[..., list[Row]]

    def seeded(self) -> Iterator[Row]:
        """Give each setting a seed that follows from it, so that nobody chooses one."""
        for setting in self.settings:
            yield setting | {"seed": zlib.crc32(f"{self.name} {setting}".encode())}
