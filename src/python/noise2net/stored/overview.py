"""How a prompt and a notebook show a result: a few labelled lines, and the start of a table."""

import html

import pandas as pd

LINKS_SHOWN = 10
Rows = list[tuple[str, str]]


def as_text(name: str, rows: Rows) -> str:
    return f"noise2net.{name}" + "".join(f"\n{label:<10}{text}" for label, text in rows)


def as_html(name: str, rows: Rows, caption: str, links: pd.DataFrame) -> str:
    left = 'style="text-align: left"'
    cells = "".join(
        f"<tr><th {left}>{label}</th><td {left}>{html.escape(text)}</td></tr>"
        for label, text in rows
    )
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><b>noise2net.{name}</b>'
        f"<table>{cells}</table><b>{caption}</b>"
        f"{links.head(LINKS_SHOWN).to_html(index=False, float_format='{:.3f}'.format)}</div>"
    )
