"""The report as one HTML file: no scripts, and nothing to fetch."""

from __future__ import annotations

import base64
from collections.abc import Iterator, Sequence
from html import escape

from ctgtheory import Table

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
p { max-width: 50rem; overflow-wrap: anywhere; }
.scrolls { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: .9rem; }
th, td { padding: .15rem .7rem; }
th { border-bottom: 2px solid #555; }
tbody tr:nth-child(even) { background: #f3f5f7; }
td:first-child { overflow-wrap: anywhere; min-width: 6em; }
img { display: block; width: 100%; margin: 1rem 0; }
.note { color: #555; font-size: .85rem; margin: .3rem 0; }
@media (max-width: 30rem) { body { margin-top: 1rem; } h1 { font-size: 1.3rem; } th, td { padding: .15rem .3rem; }
  table { font-size: .8rem; } }
.omitted { color: #555; font-style: italic; }
</style>"""


def page(title: str, parts: Sequence[Section]) -> bytes:
    """The whole page, with its pictures inside it."""
    heading = f"The Co-Travellers Game: {escape(title)}"
    body = (line for part in parts for line in _section(part))
    lines = [_HEAD, f"<title>{heading}</title>", f"<h1>{heading}</h1>", *body, "</html>\n"]
    return "\n".join(lines).encode(errors="replace")


def _section(part: Section) -> Iterator[str]:
    yield f"<h2>{escape(part.title)}</h2>"
    yield from (f"<p>{escape(text)}</p>" for text in part.texts)
    for figure in part.figures.values():
        data = base64.b64encode(rendered(figure, "svg")).decode()
        # On a narrow screen a wide figure scrolls, since its labels could not be read if it shrank to fit.
        inches = figure.get_figwidth()
        size = f"min-width:{66 * inches:.0f}px;max-width:{120 * inches:.0f}px"
        image = f'<img style="{size}" alt="{escape(part.title)}" src="data:image/svg+xml;base64,{data}">'
        yield f'<div class="scrolls">{image}</div>'
    for caption, table in part.tables.values():
        heading = f"<h3>{escape(caption)}</h3>" if caption else ""
        yield f'{heading}<div class="scrolls">{_price_first(table).html()}</div>'
    yield from (f'<p class="note">{escape(text)}</p>' for text in part.notes)
    yield from (f'<p class="omitted">Left out: {escape(line)}</p>' for line in part.omitted)


def _price_first(table: Table) -> Table:
    """A price goes next to its protocol and notion, where a narrow screen still shows it."""
    if table.header[-1] not in ("PoS", "PoA"):
        return table
    header, *rows = ([*row[:2], row[-1], *row[2:-1]] for row in (table.header, *table.rows))
    return Table.of(header, rows)
