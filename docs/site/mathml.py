"""Writes formulas as MathML, which browsers draw without scripts or fonts from another server."""

from typing import Any

from docutils import nodes  # type: ignore[import]
from latex2mathml.converter import convert


def write_formula(writer: Any, formula: Any) -> None:
    if isinstance(formula, nodes.math_block):
        writer.body.append(f'<div class="math">{convert(formula.astext(), display="block")}</div>')
    else:
        writer.body.append(convert(formula.astext()))
    raise nodes.SkipNode


def setup(app: Any) -> None:
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
