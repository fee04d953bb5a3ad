"""A Sphinx extension that makes the explorers work on the published page.

A chapter stores only an explorer's still picture and its name. This draws every setting
in advance, and writes the sliders with which _static/explorers.js chooses among them.
"""

import hashlib
import json
import re
import shutil
from html import escape
from importlib.metadata import version
from itertools import product
from pathlib import Path

from docutils import nodes
from sphinx.util.osutil import relative_uri

import bslib
from bslib import explorers
from bslib.explorers.explorer import HEIGHT, WIDTH, Explorer

MARKER = re.compile(r"<Explorer (\w+):")
PACKAGE = Path(bslib.__file__).parent
SOURCES = sorted([*PACKAGE.rglob("*.py"), PACKAGE / "book.mplstyle"])


def fingerprint() -> str:
    """Return a digest of everything that a frame depends on."""
    parts = [path.read_bytes() for path in SOURCES]
    parts += [path.read_bytes() for path in sorted(PACKAGE.parent.glob("data/*.csv"))]
    parts += [version(name).encode() for name in ("matplotlib", "numpy", "scipy")]
    return hashlib.sha256(b"".join(parts)).hexdigest()


def key(explorer: Explorer, setting: tuple) -> str:
    """Name a setting by the positions of its sliders, as the script does."""
    pairs = zip(explorer.controls, setting, strict=True)
    return "-".join(str(control.values.index(value)) for control, value in pairs)


def render(explorer: Explorer, folder: Path) -> dict[str, str]:
    """Draw every frame, unless `folder` is up to date, and return their readings."""
    record = folder / f"{fingerprint()}.json"
    if not record.exists():
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        readings = {}
        for setting in product(*(control.values for control in explorer.controls)):
            name = key(explorer, setting)
            png, readings[name] = explorer.frame(*setting)
            (folder / f"{name}.png").write_bytes(png)
        record.write_text(json.dumps(readings), encoding="utf-8")
    return json.loads(record.read_text(encoding="utf-8"))


def markup(explorer: Explorer, address: str, readings: dict[str, str]) -> str:
    """Return the still picture, with sliders that stay hidden until the script runs."""
    sliders = "".join(
        f"<label><span>{escape(label)}</span>"
        f'<input type="range" min="0" max="{len(values) - 1}" autocomplete="off" '
        f'value="{values.index(start)}" aria-label="{escape(label)}" '
        f'data-values="{escape(json.dumps([str(value) for value in values]))}">'
        f'<b aria-hidden="true">{escape(str(start))}</b></label>'
        for label, values, start in explorer.controls
    )
    still = key(explorer, explorer.start)
    return (
        f'<div class="explorer" data-frames="{address}" '
        f'data-readings="{escape(json.dumps(readings))}">'
        f'<div class="explorer-controls" hidden>{sliders}</div>'
        f'<img src="{address}/{still}.png" width="{WIDTH}" height="{HEIGHT}" '
        f'alt="{escape(explorer.description)}">'
        f'<p aria-live="polite">{escape(readings[still])}</p></div>'
    )


def stored_explorers(doctree):
    """Yield each cell output that is an explorer, with the explorer's name."""
    for node in list(doctree.findall(nodes.container)):
        if "cell_output" in node["classes"] and (found := MARKER.search(node.astext())):
            yield node, found[1]


def mark(app, doctree):
    """Note which explorer each output is, before Sphinx drops its text."""
    for node, name in stored_explorers(doctree):
        node.replace_self(nodes.container(explorer=name))
        for path in SOURCES:
            app.env.note_dependency(str(path))


def insert(app, doctree, docname):
    """Put the frames in the site, and the sliders in the page."""
    for node in list(doctree.findall(nodes.container)):
        if name := node.get("explorer"):
            explorer, folder = getattr(explorers, name)(), f"_static/explorers/{name}"
            readings = render(explorer, Path(app.outdir, folder))
            address = relative_uri(app.builder.get_target_uri(docname), folder)
            node += nodes.raw("", markup(explorer, address, readings), format="html")


def setup(app):
    """Register the extension."""
    app.connect("doctree-read", mark)
    app.connect("doctree-resolved", insert)
    return {"parallel_read_safe": True}
