"""The report as one HTML file: no scripts, and nothing to fetch."""

from __future__ import annotations

import base64
from collections.abc import Iterator, Sequence
from html import escape

from .pictures.style import rendered
from .report_sections import Section

_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1b1b; background: #fff;
  max-width: 68rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.7rem; overflow-wrap: anywhere; }
h2 { font-size: 1.25rem; margin-top: 2.5rem; border-bottom: 1px solid #ccc; }
h3 { font-size: 1rem; margin: 1.2rem 0 .3rem; }
p { max-width: 50rem; }
.scrolls { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: .9rem; }
th, td { padding: .15rem .7rem; }
th { border-bottom: 2px solid #555; }
tbody tr:nth-child(even) { background: #f3f5f7; }
img { display: block; max-width: 100%; margin: 1rem 0; }
.omitted { color: #555; font-style: italic; }
</style>"""


def page(title: str, parts: Sequence[Section]) -> bytes:
    """The whole page, with its pictures inside it."""
    heading = f"The Co-Travellers Game: {escape(title)}"
    body = (line for part in parts for line in _section(part))
    return "\n".join([_HEAD, f"<title>{heading}</title>", f"<h1>{heading}</h1>", *body, "</html>\n"]).encode(
        errors="replace"
    )


def _section(part: Section) -> Iterator[str]:
    yield f"<h2>{escape(part.title)}</h2>"
    yield from (f"<p>{escape(text)}</p>" for text in part.texts)
    for figure in part.figures.values():
        data = base64.b64encode(rendered(figure, "svg")).decode()
        yield f'<img alt="{escape(part.title)}" src="data:image/svg+xml;base64,{data}">'
    for caption, table in part.tables.values():
        yield (
            f"<h3>{escape(caption)}</h3>" if caption else ""
        ) + f'<div class="scrolls">{table.html()}</div>'
    yield from (f'<p class="omitted">Left out: {escape(line)}</p>' for line in part.omitted)
