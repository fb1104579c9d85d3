"""An answer in words. All text goes through labels, which never read it as markup."""

from collections.abc import Iterable, Sequence

from nicegui import ui

from stiffplate.io.sheet import percent
from stiffplate.io.tables import shown
from stiffplate.output.report.inputs import input_rows
from stiffplate.output.summary import summary
from stiffplate.web.solving.answers import Answer

# Those of the summary's lines that the headline, the form or `assurance` already has.
_REPEATED = ("Plate", "Load factor", "Status", "Error estimate", "Model")
_RELABELLED = {
    "Mode": "First mode",
    "Deflection": "Last state",
    "sigma_e": "\N{GREEK SMALL LETTER SIGMA}e",
    "sigma_x,cr": "\N{GREEK SMALL LETTER SIGMA}x,cr",
    "sigma_y,cr": "\N{GREEK SMALL LETTER SIGMA}y,cr",
    "tau_cr": "\N{GREEK SMALL LETTER TAU}cr",
}


def headline(name: str, factor: float, answer: Answer) -> None:
    sound = answer.result.status == "completed" and not answer.unfinished
    with ui.element().classes("headline" if sound else "headline doubtful"):
        ui.label(name)
        ui.label(shown(factor)).classes("factor")


def worst_load_case(answer: Answer) -> None:
    if answer.worst:
        ui.label(f"The worst load case is {answer.worst}.").classes("worst")
    if answer.unfinished:
        notice(f"Not every load case completed, so a worse one may be missing. {answer.unfinished}", "bad")


def load_case_table(answer: Answer) -> None:
    for header, rows in answer.load_cases.tables if answer.load_cases else ():
        table(header, rows)


def notice(text: str, tone: str = "") -> None:
    ui.label(text).classes(f"notice {tone}")


def assurance(answer: Answer) -> None:
    """Say how far the answer can be trusted: its status, error estimate and model, and every warning."""
    worst_load_case(answer)
    result = answer.result
    status = result.status.replace("_", " ") + (f": {result.message}" if result.message else "")
    estimate = "none was made" if result.error_estimate is None else percent(result.error_estimate)
    if result.status != "completed":
        notice(result.message if result.status == "tolerance_not_met" else status, "bad")
    lines(
        [
            *[("Status", status)] * (result.status == "completed"),
            ("Error estimate", estimate),
            ("Model", f"{result.model}: {result.model_reason}"),
        ]
    )
    warnings(answer)


def warnings(answer: Answer) -> None:
    for warning in answer.warnings:
        notice(warning, "warning")


def other_facts(answer: Answer) -> None:
    """Show the rest of the command line's summary, and the imperfection that the case gave."""
    result = answer.result
    rest = [(_RELABELLED.get(label, label), text) for label, text in summary(result).facts if label not in _REPEATED]
    if not result.imperfections:  # Of the standard ones, the summary names the worst.
        given = [text for key, text in input_rows(result.case, checked=False) if key.startswith("imperfection")]
        rest[1:1] = [("" if number else "Imperfection", text) for number, text in enumerate(given)]
    lines(rest)


def other_tables(answer: Answer) -> None:
    for header, rows in summary(answer.result).tables:
        table(header, rows)


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    with ui.element("table"):
        for tag, cells in (("th", header), *(("td", row) for row in rows)):
            with ui.element("tr"):
                for cell in cells:
                    with ui.element(tag):
                        ui.label(shown(cell))


def lines(facts: Iterable[tuple[str, str]]) -> None:
    with ui.element().classes("facts"):
        for label, text in facts:
            ui.label(label).classes("soft")
            ui.label(text)
