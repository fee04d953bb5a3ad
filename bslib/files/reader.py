"""From a lab's file to samples."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any, Literal

import numpy as np
import pandas as pd

from bslib import checks
from bslib.files import numbers, text
from bslib.files.cells import MOST_BYTES, MOST_CELLS, Cell, Table, limit, some, tell
from bslib.files.columns import Column, find_columns, words
from bslib.files.flags import Choice, read_flags, suggests_runout
from bslib.files.layout import find_layout, pick
from bslib.samples import Censored


def read_samples(
    source: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    columns: str | Sequence[str] | None = None,
    group: str | Literal[False] | None = None,
    runout: Choice = None,
    sheet: str | None = None,
    header: int | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> "dict[str, pd.Series[Any] | Censored]":
    """Read samples from a CSV, TSV, plain-text or xlsx file.

    The file has one column for each group, or a column of group names beside a column
    of values. A run-out is written ``300+`` or ``>300``, or flagged in another column.
    Each option is worked out from the file where it can be; an error names the one
    that is needed.

    Parameters
    ----------
    source : path or open file
        At most 5 MB (25 MB when a workbook is unpacked), 200,000 cells and 200 columns.
    columns : str or list of str, optional
        The columns of measurements. One with no name is ``"column A"``, and so on.
    group : str or False, optional
        The column of group names, or False if there is none.
    runout : dict or False, optional
        A column of flags, and the code or list of codes in it for a run-out:
        ``{"status": 0}``. False ignores such columns. It is not needed for yes or no
        under a name such as "runout" or "failed", nor for those words themselves.
    sheet : str, optional
        The name of a workbook's sheet.
    header : int, optional
        The row of names, counted from 1 as a spreadsheet does; 0 if there is none.
    sep : str, optional
        The character between the cells of a text file. ``" "`` is any run of spaces.
    decimal : {".", ","}, optional
        The decimal mark. The other, a space or an apostrophe may separate thousands.
    encoding : str, optional
        For a text file that is neither UTF-8 nor UTF-16, such as ``"cp1251"``.

    Returns
    -------
    dict
        The samples by name, in the file's order: each a pandas Series, or a `Censored`
        if it has run-outs. Their ``attrs`` give the ``"unit"``, if the file does.

    Raises
    ------
    ValueError
        If a cell cannot be read, or the file can be read in two ways.

    Warns
    -----
    UserWarning
        For whatever was assumed or left out, such as a gap or a row of means. Only
        titles and columns named as specimen numbers, dates or comments go unmentioned.

    Examples
    --------
    >>> import io, bslib
    >>> file = io.StringIO('''Specimen;Plain;Peened
    ... 1;120,5;210
    ... 2;98;300+
    ... 3;143;''')
    >>> samples = bslib.read_samples(file)
    >>> samples["Plain"].tolist()
    [120.5, 98.0, 143.0]
    >>> samples["Peened"]
    <Censored (Peened): 2 specimens, 1 failures, 1 run-outs>
    """
    if decimal is not None:
        checks.choice(decimal, "decimal", (".", ","))
    if sep is not None and not (
        isinstance(sep, str) and re.fullmatch(r'[^"\w\r\n]', sep)
    ):
        raise ValueError(f"sep is {sep!r}, but must be one character, such as ';'")
    if header is not None and header is not False:
        header = checks.count(header, "header", 0, MOST_CELLS)
    if runout and not hasattr(runout, "items"):
        raise ValueError(
            f"runout is {runout!r}, but must give a column and its code for a "
            "run-out, as in runout={'status': 0}"
        )
    table = _load(source, sheet, sep, decimal, encoding)
    found = find_columns(table, header)
    names = [] if columns is None else np.atleast_1d(columns).tolist()
    layout = find_layout(found, names, group, runout)
    codes = {pick(found, name, "runout"): c for name, c in (runout or {}).items()}
    cells = {column: _entries(column, layout.group) for column in layout.values}
    decimal = decimal or numbers.find_decimal(sum(cells.values(), []), table.separator)

    samples: dict[str, pd.Series[Any] | Censored] = {}
    failed_rows = set()
    for column, entries in cells.items():
        values = np.array([numbers.measurement(cell, decimal) for cell in entries])
        flags = np.array([numbers.is_marked(cell) for cell in entries])
        if flag := layout.flags.get(column):
            flags |= read_flags(flag, entries, codes.get(flag))
        failed_rows |= {c.row for c, f in zip(entries, flags, strict=True) if not f}
        for name, members in _groups(column, entries, layout.group).items():
            _question([entries[i] for i in members], values[members])
            lives = pd.Series(values[members], name=name)
            lives.attrs.update({"unit": column.unit} if column.unit else {})
            stopped = flags[members]
            samples[name] = Censored(lives, stopped) if stopped.any() else lives
    marked = {c.row for c in sum(cells.values(), []) if numbers.is_marked(c)}
    for column in found:
        if column not in (*cells, layout.group, *layout.flags.values()):
            _heed(column, failed_rows - marked)
    return samples


def _load(
    source: Any,
    sheet: str | None,
    sep: str | None,
    decimal: str | None,
    encoding: str | None,
) -> Table:
    """Read the cells, telling the format from the content and not the file's name."""
    if isinstance(source, str | os.PathLike):
        with Path(source).expanduser().open("rb") as file:
            return _load(file, sheet, sep, decimal, encoding)
    if not hasattr(source, "read"):
        raise ValueError(f"source is a {type(source).__name__}, not a path or a file")
    try:
        data = source.read(MOST_BYTES + 1)
    except UnicodeError:
        raise ValueError("open the file with mode 'rb', or give its path") from None
    limit(len(data), MOST_BYTES, "bytes")
    if isinstance(data, bytes):
        if data.startswith(b"PK\x03\x04"):
            from bslib.files.workbook import read_workbook  # openpyxl is slow to load

            return read_workbook(data, sheet)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise ValueError(
                "the file is an old xls workbook, or has a password: "
                "save it as xlsx or CSV, with none"
            )
        data = text.decode(data, encoding)
    if sheet is not None:
        raise ValueError(f"sheet is {sheet!r}, but the file is text and has no sheets")
    return text.read_text(data, sep, decimal)


def _entries(column: Column, group: Column | None) -> list[Cell]:
    """Return the cells to be read as measurements, and tell of any gap."""
    entries = [cell for cell in column.entries if not cell.merged]
    if not entries:
        raise ValueError(f"column {column} holds no measurements")
    rows = {cell.row for cell in entries}
    expected = {row for row in column.table_rows if row < entries[-1].row}
    expected |= {*column.cells, *(group.cells if group else ())}
    if gaps := sorted(expected - rows):
        tell(f"column {column} has no value in row {some(gaps)}")
    return entries


def _groups(
    column: Column, entries: list[Cell], group: Column | None
) -> dict[str, list[int]]:
    """Return the positions in `entries` of each sample."""
    if group is None:
        return {column.name: list(range(len(entries)))}
    members: dict[str, list[int]] = {}
    for position, cell in enumerate(entries):
        if cell.row not in group.cells:
            raise ValueError(
                f"{cell} has no group in column {group}. Fill it in, or give "
                "group=False if that column does not hold groups"
            )
        members.setdefault(group.cells[cell.row].text, []).append(position)
    spellings: dict[str, str] = {}
    for name in members:
        if (other := spellings.setdefault(words(name).replace(" ", ""), name)) != name:
            tell(f"{other!r} and {name!r} are read as different groups")
    return members


def _question(cells: list[Cell], values: Any) -> None:
    """Warn of numbers that are readable but may not be measurements."""
    if padded := [cell for cell in cells if re.fullmatch(r"0\d\d", cell.text)]:
        tell(f"{padded[0]} may be the end of a number split at its thousands")
    for last in range(max(3, len(cells) - 5), len(cells)):
        # A row left empty, and then the mean of all above: a summary with no label.
        apart = cells[last].row > cells[last - 1].row + 1
        tolerance = 5e-3 if apart else 1e-5
        near = abs(values[last] / values[:last].mean() - 1) < tolerance
        if near and values[last] not in values[:last]:
            tell(f"{cells[last]} is read as data, but is the mean of those above it")


def _heed(remarks: Column, failed_rows: set[int]) -> None:
    """Warn if a column that was left out casts doubt on rows read as failures."""
    cells = [cell for cell in remarks.entries if cell.row in failed_rows]
    if hints := list(filter(suggests_runout, cells)):
        tell(f"read as failures in spite of {some(hints)}. Write a run-out as 300+")
    # Specimens 1, 2, 3, "Promedio": a summary in a language that is not known here.
    labels = [cell for cell in cells if not re.search(r"\d", cell.text)]
    if remarks.index == 1 and 0 < 2 * len(labels) < len(cells) and cells[-1] in labels:
        tell(f"read as specimens, but may be summaries: the rows of {some(labels)}")
