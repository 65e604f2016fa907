"""Shows a result in a notebook, as a line and a table. All text is escaped, since much of it comes from a file."""

from collections.abc import Iterable, Sequence
from html import escape

from ._results import counted, printable

_ROWS_SHOWN = 100


def as_html(summary: str, columns: Sequence[str], rows: Sequence[Sequence[object]], notes: Iterable[str]) -> str:
    """The summary, the first rows, and the notes below them."""
    lines = [f"<p><strong>{_text(summary)}</strong></p>"]
    if rows:
        lines += ["<table>", _row("th", columns), *(_row("td", row) for row in rows[:_ROWS_SHOWN]), "</table>"]
    if len(rows) > _ROWS_SHOWN:
        lines.append(f"<p>Not shown: {counted(len(rows) - _ROWS_SHOWN, 'row')}.</p>")
    lines += [f"<p>{_text(note)}</p>" for note in notes]
    # These two classes keep Jupyter from reading text between dollar signs as a formula.
    return '<div class="tex2jax_ignore mathjax_ignore">\n' + "\n".join(lines) + "\n</div>"


def _row(tag: str, cells: Sequence[object]) -> str:
    return "<tr>" + "".join(f'<{tag} style="text-align: left">{_text(cell)}</{tag}>' for cell in cells) + "</tr>"


def _text(value: object) -> str:
    return "" if value is None else escape(printable(str(value)))
