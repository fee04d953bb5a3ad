"""The book's simulation studies. Each module here defines a list called STUDIES."""

import importlib
import pkgutil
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


def all_studies() -> dict[str, Study]:
    """Collect the studies of every module here, by name."""
    return {
        study.name: study
        for module in pkgutil.iter_modules(__path__)
        if module.name not in ("__main__", "runner")
        for study in importlib.import_module(f"{__name__}.{module.name}").STUDIES
    }
