"""The checks that stand between TeX and a handout."""

import pytest
from _tools import pdf


def test_missing_tex_is_named_with_its_packages(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(SystemExit, match="(?s)lacks xelatex.*texlive-xetex"):
        pdf.main()


@pytest.mark.parametrize(
    ("line", "seen"),
    [
        ("LaTeX Warning: Reference `a' on page 3 undefined on input line 9.", True),
        (
            "LaTeX Warning: Hyper reference `a' on page 3 undefined on input line 9.",
            True,
        ),
        ("Missing character: There is no ⋮ (U+22EE) in font DejaVu", True),
        (r"Overfull \hbox (12.28pt too wide) in paragraph at lines 4--4", True),
        (r"Overfull \hbox (0.4pt too wide) in paragraph at lines 4--4", False),
        (r"Underfull \hbox (badness 10000) in paragraph", False),
    ],
)
def test_what_a_reader_would_see_is_a_fault(line, seen):
    assert pdf.faults(f"before\n{line}\nafter") == [line] * seen


def test_a_theorem_that_lost_its_chapter_is_a_fault():
    source = r"\label{book/fitting:thm-fit} and \label{None:thm-ratio}"
    assert pdf.unnumbered(source) == ["thm-ratio has no number"]
