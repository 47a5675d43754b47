"""Shows the office's Spanish guide, docs/guia, inside the console."""

from functools import cache
from pathlib import Path

from flask import Blueprint, render_template, send_from_directory
from flask.typing import ResponseReturnValue
from markdown_it import MarkdownIt
from markupsafe import Markup

__all__ = ()

blueprint = Blueprint("guide", __name__, url_prefix="/guide")
_PACKAGE = Path(__file__).parent.parent
# Inside the package once installed, and among the docs in a checkout.
FOLDER = _PACKAGE / "_guide" if (_PACKAGE / "_guide").is_dir() else _PACKAGE.parent / "docs/guia"


@cache
def _html() -> Markup:
    text = (FOLDER / "README.md").read_text(encoding="utf-8").replace("](", f"]({blueprint.url_prefix}/")
    return Markup(MarkdownIt("commonmark", {"html": False}).render(text))


@blueprint.get("")
def page() -> ResponseReturnValue:
    return render_template("guide.html", text=_html())


@blueprint.get("/<name>.png")
def picture(name: str) -> ResponseReturnValue:
    return send_from_directory(FOLDER, f"{name}.png")
