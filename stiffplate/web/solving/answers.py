"""What a worker sends back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from stiffplate.driver.progress import Progress
from stiffplate.driver.signature_curve import Signature
from stiffplate.export.deck import Deck
from stiffplate.io.sheet import Sheet
from stiffplate.result import Result

Kind = Literal["buckling", "collapse", "check", "signature", "deck"]
Listener = Callable[[Progress | str], None]
"""Is told how far an analysis has come, in figures or in words."""


class Failure(Exception):
    """An analysis ended without an answer, through no fault in the case. Its text is for the user."""


@dataclass(frozen=True)
class Answer:
    """An analysis or a check. With load cases it is that of the worst."""

    result: Result
    """It has no fields."""
    warnings: tuple[str, ...]
    surface: dict[str, Any] | None = None
    """For the 3D view."""
    verdict: str | None = None
    checks: Sheet | None = None
    """The conclusion as its title, and tables of the limit states, the checks that do not govern, and the analyses."""
    report: str = ""
    """A whole HTML document."""
    omissions: tuple[str, ...] = ()
    """What the verdict does not cover, as the command line says it."""
    load_cases: Sheet | None = None
    """The table of all of them."""
    worst: str = ""
    """The name of the worst load case."""
    unfinished: str = ""
    """Which load case did not complete, and why."""


Outcome = Answer | Signature | Deck
