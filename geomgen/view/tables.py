"""The report, its checks and the design's keys as HTML."""

from collections.abc import Iterable
from html import escape
from typing import Any

from geomgen.design.headline import SAFETY_HEADS, headline, safety_row
from geomgen.solved import SolvedDesign

_LONGEST_LIST = 6


def html_by_place(model: SolvedDesign) -> dict[str, str]:
    """Return the HTML that stands at each of the page's `PLACES`."""
    return {place: html(model) for place, html in PLACES.items()}


def _kind(model: SolvedDesign) -> str:
    return escape(model.report.kind)


def _tally(model: SolvedDesign) -> str:
    if count := len(model.report.warnings):
        return f'<span class="warning">{count} warning{"s" * (count > 1)}</span>'
    return '<span class="ok">all checks pass</span>'


def _answer(model: SolvedDesign) -> str:
    """Return the lines that lead the page: what the design is, its least safety, and each warning."""
    head = headline(model.report, model.solution.figures)
    tone = {True: "ok", False: "warning", None: "faint"}[head.holds]
    warnings = (
        f'<li class="warning">{_words(each.name)}: {escape(each.message)}</li>' for each in model.report.warnings
    )
    return (
        f'<p><b>{escape(head.title)}</b> <span class="faint">{escape(head.sizes)}</span></p>'
        f'<p class="{tone}">{escape(head.safety)}</p><ul>{"".join(warnings)}</ul>'
    )


def _verdict(model: SolvedDesign) -> str:
    """Return every safety factor, with what was assumed and what was not checked."""
    verdict, html = model.report.verdict, ""
    if verdict.safeties:
        html += f"<table><thead>{_safety_cells('th', SAFETY_HEADS, '')}</thead><tbody>"
        html += "".join(
            _safety_cells("td", safety_row(each), "" if each.ok else "warning") for each in verdict.safeties
        )
        html += "</tbody></table>"
    for title, remarks in (("Assumed", verdict.assumed), ("Not checked", verdict.unchecked)):
        if remarks:
            html += f"<h3>{title}</h3><ul>{''.join(f'<li>{escape(remark)}</li>' for remark in remarks)}</ul>"
    return html


def _safety_cells(tag: str, cells: tuple[str, ...], tone: str) -> str:
    kinds = ("" if head in ("part", "place", "method") else "number" for head in SAFETY_HEADS)
    row = (f'<{tag} class="{kind}">{_text(cell)}</{tag}>' for kind, cell in zip(kinds, cells, strict=True))
    return f'<tr class="{tone}">{"".join(row)}</tr>'


def _figures(model: SolvedDesign) -> str:
    """Return the figures as HTML tables. Figures with the same heads share a table."""
    tables: dict[tuple[str, ...], list[str]] = {}
    for key, figure in model.solution.figures.items():
        values = figure.value if figure.heads else [figure.value]
        cells = "".join(f'<td class="number">{_value(value)}</td>' for value in values)
        tables.setdefault(figure.heads, []).append(f"<th>{_words(key)}</th>{cells}<td>{escape(figure.unit)}</td>")
    return "".join(_table(rows, heads) for heads, rows in tables.items())


def _checks(model: SolvedDesign) -> str:
    verdicts = {True: '<td class="ok">ok</td>', False: '<td class="warning">warning</td>'}
    return _table(
        f"<th>{_words(check.name)}</th>{verdicts[bool(check.ok)]}<td>{_text(check.message)}</td>"
        for check in sorted(model.report.checks, key=lambda check: check.ok)
    )


def _keys(model: SolvedDesign) -> str:
    keys = model.report.design.items()
    return _table(
        f'<th>{_text(key)}</th><td class="number">{_value(value)}</td>' for key, value in keys if value is not None
    )


def _table(rows: Iterable[str], heads: tuple[str, ...] = ()) -> str:
    head = "".join(f'<th class="number">{_words(head)}</th>' for head in heads)
    top = f"<thead><tr><th></th>{head}<th></th></tr></thead>" if heads else ""
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<div class="table"><table>{top}<tbody>{body}</tbody></table></div>'


def _text(text: str) -> str:
    """Return text in which a long name may be broken after its underscores."""
    return escape(text).replace("_", "_<wbr>")


def _words(key: str) -> str:
    return escape(key.replace("_", " "))


def _value(value: Any) -> str:
    if value is None:
        return "–"
    if isinstance(value, list | tuple):
        text = ("; " if any(isinstance(item, list) for item in value) else ", ").join(map(_value, value))
        long = len(value) > _LONGEST_LIST
        return f"<details><summary>{len(value)} values</summary>{text}</details>" if long else text
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.4g}" if 1e-12 < abs(value) < 0.01 else f"{value:z.4f}".rstrip("0").rstrip(".")
    return _text(str(value))


# By the `data-place` of an element in page.html.
PLACES = {
    "kind": _kind,
    "tally": _tally,
    "answer": _answer,
    "verdict": _verdict,
    "figures": _figures,
    "checks": _checks,
    "keys": _keys,
}
