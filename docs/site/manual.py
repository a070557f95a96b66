"""What the site needs beyond Sphinx: its contents, its reference pages, and offline equations."""

import re
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from reference import commands_page, name_page, page_name, python_page

import epimend as em

# On a git host these two pages say how to build the site. In the site they are generated.
_GENERATED = {"python": python_page, "commands": commands_page}


def _contents(index: str) -> str:
    """A sidebar entry for each link under each heading of the front page."""
    trees = []
    for section in index.split("\n## ")[1:]:
        caption, _, body = section.partition("\n")
        pages = dict.fromkeys(re.findall(r"\]\(([\w-]+)\.(?:md|ipynb)\)", body))
        trees += ["```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```", ""]
    return "\n".join(trees)


def _fill_in(app: Any, page: str, source: list[str]) -> None:
    if page == "index":
        source[0] += "\n" + _contents(source[0])
    elif page in _GENERATED:
        source[0] = _GENERATED[page](Path(app.srcdir) / "api")


def _write_name_pages(app: Any) -> None:
    """Sphinx builds only files, so each public name gets one, which git ignores."""
    folder = Path(app.srcdir) / "python"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name in em.__all__:
        text = name_page(name, Path(app.srcdir) / "api")
        (folder / f"{page_name(name)}.md").write_text(text, "utf-8")


def _as_mathml(writer: Any, node: nodes.Element) -> None:
    """Browsers draw MathML themselves, so no script has to be fetched."""
    display = "inline" if isinstance(node, nodes.math) else "block"
    latex = node.astext().replace("{aligned}", "{align*}")
    formula = convert(latex, display=display)
    scrolling = f'<div style="overflow-x: auto; margin: 1em 0">{formula}</div>'
    writer.body.append(formula if display == "inline" else scrolling)
    raise nodes.SkipNode


def setup(app: Any) -> dict[str, bool]:
    app.connect("builder-inited", _write_name_pages)
    app.connect("source-read", _fill_in)
    app.add_html_math_renderer("mathml", (_as_mathml, None), (_as_mathml, None))
    return {"parallel_read_safe": True}
