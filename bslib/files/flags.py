"""Which specimens are run-outs, according to a column of flags."""

import re
from collections.abc import Mapping, Sequence
from typing import Literal, TypeAlias

from bslib.files.cells import Cell, some, tell, tidy
from bslib.files.columns import Column, words
from bslib.files.numbers import is_marked, is_numeric

Code: TypeAlias = str | float
Choice: TypeAlias = Mapping[str, Code | Sequence[Code]] | Literal[False] | None

RUNOUT = re.compile(
    r"\b(?:run ?outs?|r/?o|(?:right )?censored|suspended|suspension|survived|unbroken"
    r"|(?:no|not|did not) (?:fail(?:ed|ure)?|break|broken)|dnf|durchläufer)\b"
)
_STOPPED = re.compile(r"\b(?:stopped|aborted|interrupted|removed|running|intact)\b")
_FAILED = re.compile(r"\b(?:fail(?:ed|ure)?|broken?|fractured?|bruch)\b")
_EITHER = re.compile(
    r"\b(?:status|state|event|result|outcome|flag|cens|censor|censoring|delta)\b"
)
_TRUTH = dict.fromkeys(["1", "true", "yes", "y", "x", "ja", "oui", "wahr"], True)
_TRUTH |= dict.fromkeys(["0", "false", "no", "n", "nein", "non", "falsch"], False)


def _code(text: str) -> str:
    return words(re.sub(r"(?<=\d)[.,]0+$", "", text).replace("-1", "−1"))


def suggests_runout(remark: Cell) -> bool:
    """Whether a remark says that its specimen may not have failed."""
    return any(pattern.search(words(remark.text)) for pattern in (RUNOUT, _STOPPED))


def is_flag(column: Column) -> bool:
    """Whether a column says, by its name or its codes, which specimens failed."""
    codes = {_code(cell.text) for cell in column.entries}
    if codes and codes <= _TRUTH.keys() or codes == {"f", "s"} or codes == {"f", "c"}:
        return True
    if any(
        is_numeric(c) and len(_code(c.text).lstrip("−")) > 1 for c in column.entries
    ):
        return False
    if _EITHER.search(column.heading) or RUNOUT.search(column.heading):
        return True
    return any(map(RUNOUT.fullmatch, codes)) and all(
        RUNOUT.fullmatch(code) or _FAILED.fullmatch(code) for code in codes
    )


def read_flags(
    column: Column, values: Sequence[Cell], chosen: Code | Sequence[Code] | None
) -> list[bool]:
    """Say of each value whether it is a run-out; `chosen` are the codes for one."""
    found = {cell.row: _code(cell.text) for cell in column.entries}
    codes = [found.get(value.row, "") for value in values]
    if chosen is None:
        meaning = _infer(column, set(codes))
    else:
        listed = (
            [chosen]
            if isinstance(chosen, str) or not isinstance(chosen, Sequence)
            else chosen
        )
        yes = {_code(tidy(str(code))) for code in listed}
        others = sorted(set(codes) - yes)
        if len(others) > 1 and not yes & set(codes):
            raise ValueError(f"column {column} has no {chosen!r}, only {others}")
        if len(others) > 1:
            tell(f"in column {column}, all of {others} are taken to mean failure")
        meaning = {code: code in yes for code in codes}
    for value, code in zip(values, codes, strict=True):
        if code not in meaning:
            said = column.cells[value.row] if code else f"a blank in row {value.row}"
            raise ValueError(
                f"in column {column}, {said} could mean a failure or a run-out. Give "
                f"runout={{{column}: code}} with the code for a run-out (it has "
                f"{some([repr(c) for c in sorted(set(codes))])}), or group={column} "
                "if it holds groups, or runout=False if it is about something else"
            )
        if code and is_marked(value) and not meaning[code]:
            raise ValueError(
                f"{value} is marked as a run-out, but column {column} says it failed"
            )
    return [meaning[code] for code in codes]


def _infer(column: Column, codes: set[str]) -> dict[str, bool]:
    """Translate the codes that can mean only one thing under this heading."""
    meaning = {code: False for code in codes if _FAILED.fullmatch(code)}
    meaning |= {code: True for code in codes if RUNOUT.fullmatch(code)}
    rest = RUNOUT.sub("", column.heading)
    runout, failed = rest != column.heading, bool(_FAILED.search(rest))
    if runout != failed and not re.search(r"=|\bno[nt]?\b", rest):
        meaning |= {code: _TRUTH[code] == runout for code in codes & _TRUTH.keys()}
    # A column in which only the run-outs are ticked.
    if all(meaning.values()) and not (failed and codes & _TRUTH.keys()):
        meaning[""] = False
    return meaning
