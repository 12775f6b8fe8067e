"""A result as a notebook shows it."""

import html
import re
from collections.abc import Iterable

from matheur.core.result import Result
from matheur.report.wording import aim, further_headings, numbers, sampled_table, titled, verdict

_MAX_ROWS = 20


def result_html(result: Result) -> str:
    """What the result proves, and a sample of its points by their index in `points`."""
    title = f"<strong>{_text(result.instance.name)}</strong> ({_text(result.problem)})"
    parts = [f"<p>{'<br>'.join([title, *map(_text, verdict(result))])}</p>"]
    rows, note = sampled_table(result, _MAX_ROWS, 0, numbers)
    if rows:
        names = [f"{titled(each)} ({aim(each)})" for each in result.objectives]
        head = _row("th", ["index", *names, "proven", *further_headings(result)])
        body = "".join(_row("td", row) for row in rows)
        parts.append(f"<table><thead>{head}</thead><tbody>{body}</tbody></table>")
    if note:
        parts.append(f"<p>{note} <code>to_frame()</code> gives all.</p>")
    return f"<div>{''.join(parts)}</div>"


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def _text(text: str) -> str:
    # Notebooks typeset what stands between dollar signs, unless a tag comes between the two.
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(text))
