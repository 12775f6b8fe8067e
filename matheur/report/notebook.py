"""A result as a notebook shows it."""

import html
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from matheur.report.wording import aim, sample, value_texts, verdict

if TYPE_CHECKING:
    from matheur.core.result import Result

_MAX_ROWS = 20


def result_html(result: "Result") -> str:
    """What the result proves, and a sample of its points by their index in `points`."""
    title = f"<strong>{_text(result.instance.name)}</strong> ({_text(result.problem)})"
    parts = [f"<p>{'<br>'.join([title, *map(_text, verdict(result))])}</p>"]
    count, texts = len(result.points), value_texts(result)
    if shown := sample(count, _MAX_ROWS):
        names = [f"{each.name} ({aim(each)})" for each in result.objectives]
        head = _row("th", ["index", *names, "proven"])
        body = "".join(
            _row("td", [str(index), *texts[index], "yes" if result.points[index].proven else "no"])
            for index in shown
        )
        parts.append(f"<table><thead>{head}</thead><tbody>{body}</tbody></table>")
    if len(shown) < count:
        parts.append(f"<p>{len(shown)} of {count} points are shown.</p>")
    return f"<div>{''.join(parts)}</div>"


def _row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def _text(text: str) -> str:
    # Notebooks typeset what stands between dollar signs, unless a tag comes between the two.
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(text))
