"""The panel, driven through its widgets with no browser. The data are made up."""

import datetime
import html
import subprocess
import sys

import pytest

from bslib.panel import Panel

THREE = "a,b,c\n130,200,310\n100,260,400\n120,180,270\n155,240,350\n"
SHORT = "a,b\n130,200\n100,260\n120,180\n155,300+\n"
AMBIGUOUS = "a;b\n1,300;2,000\n1,050;2,600\n1,200;1,800\n1,550;3,000\n"


def upload(panel, text, name="tests.csv"):
    file = {
        "name": name,
        "type": "text/csv",
        "size": len(text),
        "content": memoryview(text.encode()),
        "last_modified": datetime.datetime.now().timestamp() * 1000,
    }
    panel._upload.set_state({"value": [file]})
    return panel


def shown(panel):
    return panel._data.value + panel._result.value


def test_the_choices_reach_the_result():
    panel = upload(Panel(), THREE)
    assert panel.comparison.to_frame().quantity.iloc[0] == "CV(a) / CV(b)"
    panel._y.value, panel._quantity.value, panel._level.value = "c", "R", 0.9
    result = panel.comparison.intervals["R"]["likelihood"]
    assert (result.quantity, result.confidence_level) == ("R = P(a < c)", 0.9)
    assert html.escape(panel.comparison.paragraph) in shown(panel)
    assert "<img" in shown(panel)


def test_an_option_settles_an_ambiguous_file():
    panel = upload(Panel(), AMBIGUOUS)
    assert "decimal=" in shown(panel) and panel.comparison is None
    panel._options.value = "decimal=','"
    assert panel.samples["a"].tolist() == [1.3, 1.05, 1.2, 1.55]
    assert panel.comparison and "alert" not in panel._data.value
    # The answer for one file says nothing about the next.
    assert "decimal=" in shown(upload(panel, AMBIGUOUS, "next.csv"))
    assert not panel.samples and not panel._options.value


@pytest.mark.parametrize(
    "text, message",
    [
        ("a,b\n130,2OO\n100,260", "row 2, column B"),
        ("a,b\n130,200\n100,260", "too few values"),
        ("a\n130\n100\n120", "two are needed"),
        ("", "it is empty"),
    ],
)
def test_a_bad_file_gives_a_message(text, message):
    page = shown(upload(Panel(), text))
    assert message in page and 'role="alert"' in page


def test_a_bad_file_clears_the_last_result():
    panel = upload(upload(Panel(), THREE), "no numbers")
    assert panel.comparison is None and "<img" not in shown(panel)


def test_one_group_twice():
    panel = upload(Panel(), THREE)
    panel._x.value = "b"
    assert "two different groups" in shown(panel) and panel.comparison is None


@pytest.mark.parametrize(
    "typed", ["decimal=,", "','", "colour='red'", "sheet=Lives", "sep=str(1)", ")+(1"]
)
def test_mistyped_options(typed):
    panel = Panel()
    panel._options.value = typed
    assert "They are: columns, group" in shown(upload(panel, THREE))


def test_the_readers_warnings_are_shown():
    panel = upload(Panel(), "a,b\n130,200\n,260\n120,180")
    assert "has no value in row 3" in shown(panel)


def test_a_rough_model_check_is_told_of():
    assert "so few failures" in shown(upload(Panel(), SHORT))


def test_names_stay_plain_text():
    text = THREE.replace("a,b", r"<b>a</b>,$\nosuch$")
    page = shown(upload(Panel(), text, name="<i>.csv"))
    assert "<b>" not in page and "<i>" not in page and "&lt;b&gt;a" in page
    assert "<img" in page and 'role="alert"' not in page


def test_the_package_loads_neither_the_panel_nor_its_libraries():
    heavy = {"bslib.panel", "bslib.report", "ipywidgets", "matplotlib", "openpyxl"}
    code = f"import sys, bslib; assert not {heavy} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
