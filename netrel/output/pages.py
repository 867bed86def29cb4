"""A page is a list of paragraphs and tables. It can be shown as plain text or as HTML."""

import html
import re
from dataclasses import dataclass

# Control characters could move the cursor, and direction marks could reorder a row of numbers.
_UNSAFE = re.compile("[\0-\x08\x0a-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


@dataclass
class Table:
    header: list[str]
    rows: list[list[str]]
    labels: int = 1  # how many columns at the left hold words, not numbers


Page = list[str | list[str] | Table]  # a list of strings is a paragraph with a line for each


def inert(text: str) -> str:
    """Users' text, with what a terminal or a renderer would obey written as an escape."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _table_lines(table: Table) -> list[str]:
    """Columns are never wrapped or cut, so that each number stays whole and each row can be searched for."""
    rows = [[inert(cell) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(_width, column)) for column in zip(*rows)]
    rows.insert(1, ["-" * width for width in widths])

    def padded(i: int, cell: str) -> str:
        gap = " " * (widths[i] - _width(cell))
        return cell + gap if i < table.labels else gap + cell

    return ["  ".join(padded(i, cell) for i, cell in enumerate(row)).rstrip() for row in rows]


def as_text(page: Page) -> str:
    parts = (
        _table_lines(p) if isinstance(p, Table) else map(inert, [p] if isinstance(p, str) else p) for p in page if p
    )
    return "\n\n".join("\n".join(lines) for lines in parts)


def escaped(text: str) -> str:
    return html.escape(inert(text))


def _table_html(table: Table) -> str:
    def row(tag: str, cells: list[str]) -> str:
        aligned = ((cell, "left" if i < table.labels else "right") for i, cell in enumerate(cells))
        return "".join(f'<{tag} style="text-align:{side}">{escaped(cell)}</{tag}>' for cell, side in aligned)

    body = "\n".join(f"<tr>{row('td', cells)}</tr>" for cells in table.rows)
    head = f"<thead><tr>{row('th', table.header)}</tr></thead>"
    return f'<div style="overflow-x:auto"><table>{head}<tbody>\n{body}\n</tbody></table></div>'


def as_html(page: Page) -> str:
    parts = (
        _table_html(p)
        if isinstance(p, Table)
        else f"<p>{'<br>'.join(map(escaped, [p] if isinstance(p, str) else p))}</p>"
        for p in page
        if p
    )
    # The classes stop a notebook from reading "$5 pump ... $" as mathematics.
    return '<div class="tex2jax_ignore mathjax_ignore">' + "\n".join(parts) + "</div>"
