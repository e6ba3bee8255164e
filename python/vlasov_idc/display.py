"""What a notebook shows."""

from collections.abc import Mapping
from html import escape


def table(title: str, rows: Mapping[str, object]) -> str:
    """A table of names and values in HTML."""
    cell = 'style="text-align: left"'
    lines = (
        f"<tr><th {cell}>{escape(name)}</th><td {cell}>{escape(_brief(value))}</td></tr>"
        for name, value in rows.items()
    )
    return f"<table><caption {cell}><b>{escape(title)}</b></caption>{''.join(lines)}</table>"


def _brief(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {_brief(part)}" for key, part in value.items())
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def accuracy_rows(accuracy: Mapping[str, object]) -> dict[str, object]:
    """Those estimates of a summary that it has."""
    names = ("estimated_error", "resolved_until", "coarsest_axis")
    return {name: accuracy[name] for name in names if accuracy.get(name) is not None}
