"""How a report looks in a notebook."""

from html import escape
from typing import Any

from numpy.typing import NDArray

MOST_ROWS = 40
SUMMARY_STYLE = "font-family: monospace; max-height: 30em; overflow: auto"


def _cell(value: Any) -> str:
    if value is None or value != value:
        return ""
    return f"{value:.4g}" if isinstance(value, float) else escape(str(value))


def _table(columns: dict[str, NDArray[Any]]) -> str:
    count = max((len(column) for column in columns.values()), default=0)
    rows = ["".join(f"<th>{escape(name)}</th>" for name in columns)]
    for row in range(min(count, MOST_ROWS)):
        rows.append("".join(f"<td>{_cell(column[row])}</td>" for column in columns.values()))
    shown = f"the first {MOST_ROWS} of {count:,}" if count > MOST_ROWS else str(count)
    return (
        f"<details><summary>Table ({shown} rows; <code>to_frame()</code> gives it)</summary>"
        '<div style="overflow-x: auto"><table class="dataframe">'
        + "".join(f"<tr>{row}</tr>" for row in rows)
        + "</table></div></details>"
    )


def html(summary: str, columns: dict[str, NDArray[Any]], svg: str, notes: list[str]) -> str:
    figure = svg[svg.index("<svg") + len("<svg") :]
    return "".join(
        [
            f'<div><svg style="max-width: 100%; height: auto"{figure}</div>',
            f'<pre style="{SUMMARY_STYLE}">{escape(summary)}</pre>',
            *(f"<p><b>Note:</b> {escape(note)}.</p>" for note in notes),
            _table(columns),
        ]
    )
