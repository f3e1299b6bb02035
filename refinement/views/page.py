"""A web page in one file, which loads nothing from anywhere."""

import base64
import hashlib
import json
import os
from html import escape
from importlib.resources import files

from attrs import field, frozen

from refinement._support.atomic import atomic_write
from refinement.text import visible


@frozen
class Page:
    """A self-contained HTML page. A notebook displays it.

    Attributes:
        title: The page's title.
        html: The whole document.
    """

    title: str
    html: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to a file."""
        with atomic_write(path) as stream:
            stream.write(self.html.encode())

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and keys apart from the notebook's.
        return (
            f'<div><iframe title="{as_html(self.title)}" srcdoc="{escape(self.html)}" '
            'style="width:100%;height:720px;border:0"></iframe></div>'
        )


def as_html(value: object) -> str:
    """Anything as HTML that shows it literally."""
    return escape(visible(value))


def make_page(kind: str, title: str, subtitle: str, body: str, data: object = None) -> Page:
    """Wrap a body in a document. `kind` names its assets, and its script can read `data`."""
    script = _assets(kind, "js")
    # The browser is told to load nothing, and to run no script but the one with this digest.
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    # Without "<", no name can end the script element.
    payload = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    html = f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{as_html(title)}</title>
<style>{_assets(kind, "css")}</style>
</head>
<body>
<header><h1>{as_html(title)}</h1><span class="muted">{as_html(subtitle)}</span></header>
{body}
<script type="application/json" id="data">{payload}</script>
<script>{script}</script>
</body>
</html>
"""
    return Page(title, html)


def _assets(kind: str, suffix: str) -> str:
    """The styles or the script that all pages share, and then those of this kind of page."""
    folder = files("refinement.views") / "assets"
    return "".join((folder / f"{name}.{suffix}").read_text("utf-8") for name in ("page", kind))
