"""How a Result shows itself in a notebook."""

from collections.abc import Hashable, Iterable, Mapping
from html import escape
from typing import Any

MOST_VALUES_SHOWN = 20


def _table(rows: Iterable[tuple[Any, Any]]) -> str:
    cells = "".join(
        f'<tr><th style="text-align:left">{escape(str(name))}</th><td>{escape(str(value))}</td></tr>'
        for name, value in rows
    )
    return f"<table>{cells}</table>"


def _number(value: float) -> str:
    return f"{value:.15g}"


def result_html(
    energy: float, sample: Mapping[Hashable, Any], solutions: int, report: Mapping[str, Any], svg: str | None
) -> str:
    facts = [("status", report["status"]), ("energy", _number(energy))]
    if report["bound"] is not None:
        facts.append(("bound", f"{_number(report['bound'])}, by {report['proved_by']}"))
    facts += [("found by", report["found_by"]), ("stop reason", report["stop_reason"])]
    facts += [("seconds", f"{report['seconds']:.3g}"), ("solutions", solutions)]
    if broken := report.get("broken_rows"):
        facts.append(("broken rows", f"{len(broken)}, such as {broken[0]}"))

    # Most values of a large model are 0, and would hide the others.
    is_long = len(sample) > MOST_VALUES_SHOWN
    values = [(label, value) for label, value in sample.items() if value != 0 or not is_long]
    notes = [f"{len(sample) - len(values)} are 0"] if len(values) < len(sample) else []
    if len(values) > MOST_VALUES_SHOWN:
        notes.insert(0, f"{len(values) - MOST_VALUES_SHOWN} more are in sample")
    shown = _table(values[:MOST_VALUES_SHOWN]) + (f"<p>{', and '.join(notes)}.</p>" if notes else "")
    parts = "".join(f"<div>{part}</div>" for part in (_table(facts), shown, svg) if part)
    return f'<div style="display:flex;flex-wrap:wrap;gap:2em;align-items:flex-start">{parts}</div>'
