"""Filling in the page."""

import base64
import re
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

import jinja2
import matplotlib.style
import tomli_w
from markupsafe import Markup, escape

from platemodel.problem.plate import Problem
from platemodel.results.fields import Fields
from platemodel.results.records import ResultData
from stiffplate.drawing.views import Views
from stiffplate.io.atomic import FilePath, write_bytes
from stiffplate.io.tables import shown
from stiffplate.output.folded import Folded
from stiffplate.output.imperfections import imperfection_table, tried_by_check
from stiffplate.output.report import canvas
from stiffplate.output.report.canvas import Plot
from stiffplate.output.report.charts import convergence_chart, path_chart
from stiffplate.output.report.inputs import input_rows
from stiffplate.output.report.maps import field_maps
from stiffplate.output.report.views import views_in_space
from stiffplate.output.summary import in_plane_words, reaction_rows
from stiffplate.output.ultimate import YIELDING_COLUMNS, no_yielding, ultimate_facts, ultimate_point, yielding_rows
from stiffplate.output.verification import VerificationData, not_asked_for, not_asked_line, premises

_GREEK = ("alpha", "beta", "chi", "epsilon", "gamma", "kappa", "lambda", "psi", "rho", "sigma", "tau", "xi")
_SYMBOL = re.compile(rf"(?<![\w.&])(delta_)?({'|'.join(_GREEK)}|[A-Za-z])(?:_(\w+))?\b")


def write_page(
    result: ResultData, fields: Fields | None, folder: FilePath, verification: VerificationData | None
) -> list[Path]:
    """Write `report.html`, which needs no other file, and each of its pictures too. Returns the paths written."""
    views = Views(result.case, fields=fields, zoom=1.6)
    held = {edge.name: in_plane_words(edge) for edge in result.edges}
    drawings = {each.name: each for each in (views.plan(held), views.section()) if each}
    with matplotlib.style.context(["default", canvas.STYLE]):
        plots = {plot.name: plot for plot in _plots(result, fields, views)}
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {
        "n": shown,
        "symbols": _symbols,
        "error": _error,
        "embedded": _embedded,
        "premises": premises,
        "tried": tried_by_check,
    }
    template = environment.from_string((files(__package__) / "report.html.jinja").read_text(encoding="utf-8"))
    page = template.render(
        result=result,
        case=result.case,
        verification=verification,
        warnings=(verification or result).warnings,
        inputs=input_rows(result.case, verification is not None),
        plots=plots,
        drawings=drawings,
        stiffeners=views.stiffeners(12),
        ultimate=list(ultimate_facts(result)),
        yielding=list(_yielding(result)),
        yielding_columns=YIELDING_COLUMNS,
        no_yielding=no_yielding(result),
        imperfections=imperfection_table(result),
        unasked=not_asked_for(verification) if verification else {},
        unasked_line=not_asked_line(verification) if verification else "",
        reactions=reaction_rows(result),
        style=Markup((files(__package__) / "report.css").read_text(encoding="utf-8")),
        case_text=tomli_w.dumps(result.case.model_dump(mode="json", exclude_none=True)),
    )
    contents = {"report.html": page.encode()} | {f"{name}.svg": each.svg.encode() for name, each in drawings.items()}
    contents |= {f"{name}.png": plot.png for name, plot in plots.items()}
    for name, content in contents.items():
        write_bytes(Path(folder, name), content)
    return [Path(folder, name) for name in contents]


def _plots(result: ResultData, fields: Fields | None, views: Views) -> Iterator[Plot]:
    if fields is not None:
        if isinstance(views.problem, Problem):
            yield from field_maps(result, views.problem, fields)
        if folded := Folded.of(result, fields):
            yield from views_in_space(folded)
    if len(result.path) > 1:
        yield path_chart(result)
    if chart := convergence_chart(result):
        yield chart


def _yielding(result: ResultData) -> Iterator[tuple[str, list[list[object]]]]:
    """For each state in which it is known, the rows of the stiffeners and flanges that have yielded."""
    if result.case.stiffeners or result.case.flanges:
        if result.ultimate is not None and result.ultimate.yielding is not None:
            yield "At the ultimate load", yielding_rows(result, result.ultimate.yielding)
        if result.yielding is not None and ultimate_point(result) != len(result.path) - 1:
            yield "In the final state", yielding_rows(result, result.yielding)


def _embedded(plot: Plot) -> str:
    return "data:image/png;base64," + base64.b64encode(plot.png).decode()


def _error(value: float | None) -> str:
    if value is None:
        return "not estimated"
    return f"{100 * value:.2g}%" if 1e-6 <= abs(value) < 1 else "< 0.0001%" if abs(value) < 1 else f"{value:.0%}"


def _symbols(text: str) -> Markup:
    """The checks' plain names as the standard prints them: `gamma_M1` with a Greek letter and a subscript."""

    def typeset(found: re.Match[str]) -> str:
        delta, letter, below = found.groups()
        subscript = f"<sub>{below.replace('_', ',')}</sub>" if below else ""
        subscript = subscript.replace("sigma", "&sigma;").replace("tau", "&tau;")
        return "&Delta;" * bool(delta) + (f"&{letter};" if letter in _GREEK else letter) + subscript

    plain = str(escape(re.sub(r"\bfy\b", "f_y", text).replace("<=", "≤").replace("sqrt", "√").replace("^2", "²")))
    return Markup(_SYMBOL.sub(typeset, plain))
