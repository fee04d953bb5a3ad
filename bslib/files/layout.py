"""What each column is for: measurements, groups, flags or remarks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from bslib.files.cells import tell, tidy
from bslib.files.columns import PERHAPS_SPECIMEN, SPECIMEN, Column, words
from bslib.files.flags import RUNOUT, Choice, is_flag
from bslib.files.numbers import is_marked, parse

_REMARK = re.compile(
    r"(?:comments?|notes?|remarks?|operator|(?:test )?date|timestamp|datum|bemerkung)"
)
_GROUP = re.compile(
    r"\b(?:group|batch|lot|condition|treatment|material|alloy|supplier|series|stress"
    r"|load|level|gruppe|groupe)\b"
)


@dataclass(frozen=True)
class Layout:
    """The columns of measurements, the column of groups and each one's flags."""

    values: list[Column]
    group: Column | None
    flags: dict[Column, Column]


def pick(columns: Sequence[Column], name: object, option: str) -> Column:
    """Find a column by name, in any case if that leaves no doubt."""
    wanted = tidy(str(name))
    found = [column for column in columns if column.name == wanted] or [
        column for column in columns if column.name.casefold() == wanted.casefold()
    ]
    if len(found) != 1:
        raise ValueError(
            f"{option} names {name!r}, but the columns with data are {list(columns)}"
        )
    return found[0]


def find_layout(
    columns: list[Column],
    names: Sequence[str],
    group: str | Literal[False] | None,
    runout: Choice,
) -> Layout:
    """Follow the reader's choices, and work out the rest where it is clear."""
    values = list(dict.fromkeys(pick(columns, name, "columns") for name in names))
    by = pick(columns, group, "group") if group else None
    flags = [pick(columns, name, "runout") for name in runout or ()]
    rest = [c for c in columns if c not in (*values, by, *flags)]
    rest = [c for c in rest if c.entries or _is_group(c)]
    likely = [c for c in rest if is_flag(c) and not _is_group(c) and not _is_aside(c)]
    flags = likely if runout is None else flags
    others = [c for c in rest if c not in likely and not _REMARK.fullmatch(c.heading)]
    candidates = [c for c in others if c.numeric and not _is_aside(c)]
    numeric = [c for c in candidates if not _repeats(c)]
    if len(numeric + values) > 1:
        numeric = [c for c in numeric if not _counts(_integers(c))]
    if not names:
        values = numeric or [c for c in candidates if _repeats(c) and not _is_group(c)]
    if not values:
        raise ValueError(f"no column holds measurements: give columns= from {columns}")
    if group is None and not (names and len(values) > 1):
        by = _find_group([c for c in others if c not in values], values)
    if by and len(values) > 1:
        raise ValueError(
            f"{by} seems to hold groups, and {values} all hold numbers. Give columns= "
            "with the one that was measured, or with all if each is a group"
        )
    if not names:
        _question(values)
        used = (*values, by, *(flags if runout else likely))
        if unused := [c for c in rest if c not in used and not _is_harmless(c)]:
            tell(f"left out, as not measurements: the columns {unused}. See columns=")
    return Layout(values, by, _pair(flags, values, [] if by else numeric))


def _question(values: list[Column]) -> None:
    """Object to columns that were taken for groups, and may be something else."""
    if len(values) == 1:
        return
    for column in values:
        if RUNOUT.search(column.heading):
            raise ValueError(
                f"column {column} seems to list run-outs apart from failures. Put "
                "them in one column, written 300+, or give columns= to go on"
            )
    first, *others = values
    unnamed = not first.heading and all(column.heading for column in others)
    steps = _steps(_integers(first))
    rising = min(steps, default=0) > 0 and not any(map(_is_sorted, others))
    shuffled = [c for c in values if _counts(sorted(_integers(c)))] == [first]
    if unnamed or rising or shuffled or PERHAPS_SPECIMEN.fullmatch(first.heading):
        tell(
            f"column {first} is read as measurements, but may hold specimen numbers. "
            "Give columns= to leave it out, or to confirm it"
        )


def _is_aside(column: Column) -> bool:
    """Whether a column is named as specimen numbers, dates or comments."""
    if PERHAPS_SPECIMEN.fullmatch(column.heading):
        return not column.numeric or _repeats(column) or _counts(_integers(column))
    return any(name.fullmatch(column.heading) for name in (SPECIMEN, _REMARK))


def _is_harmless(column: Column) -> bool:
    """Whether a column can be left out unannounced: a number in a comment cannot."""
    stray = column.numeric and re.match("comment|note|remark|bemerk", column.heading)
    return _is_aside(column) and not stray


def _is_group(column: Column) -> bool:
    return bool(_GROUP.search(column.heading))


def _kinds(column: Column) -> int:
    return len({cell.text for cell in column.cells.values()})


def _repeats(column: Column) -> bool:
    """Whether a column has a few labels, each used many times."""
    if any(map(is_marked, column.entries)):  # many run-outs at one life
        return False
    if column.numeric:
        return len({c.text for c in column.entries}) <= min(12, len(column.entries) / 2)
    return _kinds(column) < len(column.cells)


def _integers(column: Column) -> list[int]:
    """Return a column's numbers, if it has three or more and all are whole."""
    texts = [re.sub(r"[.,]0$", "", cell.text) for cell in column.entries]
    if len(texts) < 3 or not all(t.isdecimal() and len(t) < 20 for t in texts):
        return []
    return [int(text) for text in texts]


def _steps(numbers: list[int]) -> list[int]:
    return [b - a for a, b in pairwise(numbers)]


def _counts(numbers: list[int]) -> bool:
    """Whether numbers mostly go up in ones, as specimen numbers do."""
    steps = _steps(numbers)
    return 0 not in steps and steps.count(1) > len(steps) / 2


def _is_sorted(column: Column) -> bool:
    lives = [parse(cell, ".") or parse(cell, ",") or 0 for cell in column.entries]
    return lives == sorted(lives)


def _find_group(others: list[Column], values: list[Column]) -> Column | None:
    named = [c for c in others if _is_group(c) and (_repeats(c) or not c.numeric)]
    varied = [c for c in others if _repeats(c) and _kinds(c) > 1]
    # Labels typed once, at the top of each group, do not repeat.
    sparse = [
        c
        for c in others
        if not c.numeric and 1 < len(c.cells) <= len(values[0].cells) / 2
        and min(c.cells) == min(values[0].cells)
    ]  # fmt: skip
    found = (
        [c for c in named if _kinds(c) > 1]
        or [c for c in varied if not c.numeric and not _is_aside(c)]
        or [c for c in others if c in varied or c in sparse and len(values) == 1]
        or named[: len(values) == 1]
    )
    if len(found) > 1 or found and found[0].numeric and found[0] not in named:
        raise ValueError(
            f"the groups may be in {' or '.join(map(repr, found))}. Give group= with "
            "the name of their column, or group=False if there is none"
        )
    return found[0] if found else None


def _pair(
    flags: list[Column], values: list[Column], numeric: list[Column]
) -> dict[Column, Column]:
    """Give each column of flags to the column that it names or follows."""
    measured = sorted({*values, *numeric}, key=lambda column: -len(column.name))
    pairs: dict[Column, Column] = {}
    for flag in flags:
        owners = [
            c for c in measured if f" {words(c.name)} " in f" {words(flag.name)} "
        ]
        between = flag.index < max(column.index for column in measured)
        if len(values) == 1 == len(flags) and not owners:
            owners = values
            if len(measured) > 1:
                tell(f"the flags in {flag} are taken to describe {values[0]}")
        elif not owners and (between or len(flags) > 1):
            owners = [c for c in measured if c.index == flag.index - 1]
        if not owners or owners[0] in pairs:
            raise ValueError(
                f"it is not clear how the flags in {flags} go with {values}. Give "
                "runout= to choose among them (False for none), or name each after "
                f"its measurements, as in '{values[0].name} runout'"
            )
        pairs[owners[0]] = flag
    return pairs
