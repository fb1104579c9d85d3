"""Fills in the report's templates and writes its files."""

from importlib.resources import files
from pathlib import Path

import jinja2
import tomli_w
from markupsafe import Markup

from platemodel.case import units as dimensions
from platemodel.results.fields import Fields
from platemodel.results.records import ResultData
from stiffplate.drawing.effective import effective_section
from stiffplate.drawing.views import Views
from stiffplate.io.atomic import FilePath, write_bytes
from stiffplate.io.sheet import Sheet
from stiffplate.io.shown_units import Units
from stiffplate.output.imperfections import tried_by_check
from stiffplate.output.member import section_facts
from stiffplate.output.report.analysis import ShownAnalysis
from stiffplate.output.report.inputs import input_rows
from stiffplate.output.report.typesetting import FILTERS
from stiffplate.output.summary import in_plane_words, method_name
from stiffplate.output.unverified import unverified
from stiffplate.output.verification import VerificationData, check_figure, not_asked_for, premises
from stiffplate.standards.loads import total_load

# The drawings are this much wider than on the page, and fill the text width of A4.
_ZOOM = 1.6
_MOST_SECTIONS = 12


def write_page(
    result: ResultData,
    fields: Fields | None,
    folder: FilePath,
    verification: VerificationData | None,
    lead: Sheet | None = None,
) -> list[Path]:
    """Write `report.html`, which needs no other file, and each of its pictures too. Returns the paths written.

    Args:
        result: The case's own analysis.
        fields: Those of that analysis.
        folder: Where to write.
        verification: Adds the verdict, the checks and the analyses that decided them.
        lead: Facts and tables to put before the verdict, under the sheet's title, such as those of all load cases.
    """
    case, analyses = result.case, _analyses(result, fields, verification)
    views = Views(case, fields, _ZOOM)
    held = {edge.name: in_plane_words(edge) for edge in result.edges}
    drawings = [each for each in (views.plan(held), views.section()) if each]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters |= FILTERS | {"premises": premises, "tried": tried_by_check}
    environment.globals |= {"units": Units.of(case), "dimensions": dimensions, "check_figure": check_figure}
    environment.globals |= {"method_name": method_name, "effective_section": effective_section}
    page = environment.get_template("report.html.jinja").render(
        result=result,
        case=case,
        verification=verification,
        lead=lead,
        analyses=analyses,
        warnings=(verification or result).warnings,
        unverified=list(unverified(case, verification)),
        unasked=not_asked_for(verification) if verification else {},
        inputs=[*input_rows(case, verification is not None), *section_facts(result)],
        drawings=drawings,
        stiffeners=views.stiffeners(_MOST_SECTIONS),
        style=Markup((files(__package__) / "templates" / "report.css").read_text(encoding="utf-8")),
        case_text=tomli_w.dumps(case.model_dump(mode="json", exclude_none=True)),
    )
    contents = {"report.html": page.encode()} | {f"{each.name}.svg": each.svg.encode() for each in drawings}
    contents |= {f"{each.prefix}{name}.png": plot.png for each in analyses for name, plot in each.plots.items()}
    for name, content in contents.items():
        write_bytes(Path(folder, name), content)
    return [Path(folder, name) for name in contents]


def _analyses(result: ResultData, fields: Fields | None, verification: VerificationData | None) -> list[ShownAnalysis]:
    """Return the analyses that decided, and then the case's own if it is not among them."""
    shown = []
    for number, check in enumerate(verification.deciding if verification else (), 1):
        decided = f"{check.limit_state}, by {check.clause}"
        if check.result == result:
            shown.append(ShownAnalysis(result, fields, decided))
        else:
            design = total_load(result.case, float(check.limit_state.partition(" at load factor ")[2] or 1))
            # An end post lengthens the girder, so the same two moments would show too small a shear force.
            same = result.case.member or check.result.case.panel.a == result.case.panel.a
            prefix = f"deciding_{number}_"
            shown.append(ShownAnalysis(check.result, check.result.fields, decided, prefix, design if same else None))
    return shown + [ShownAnalysis(result, fields)] * all(each.prefix for each in shown)
