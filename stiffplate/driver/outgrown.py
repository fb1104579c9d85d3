"""Going from a flat plate to shells, once a path turns further than von Karman's strains allow."""

from collections.abc import Callable
from functools import cache

from platemodel.case.schema import Case
from platemodel.errors import CaseError
from platemodel.system import Partition
from stiffplate.driver.choice import Choice, with_model
from stiffplate.driver.discretise import discretise

BY_SHELLS = Choice("shell", "the plate turns too far for von Karman's strains")


class Outgrown(CaseError):
    """The analysis is to be repeated with finite rotations."""


def watcher(case: Case, choice: Choice) -> Callable[[], None] | None:
    """Return what a path calls when it needs finite rotations, or None if the model is final.

    It raises `Outgrown` if the shell model can take the case. If not, the path goes on and gets its notice.
    """

    @cache
    def outgrown() -> None:
        try:
            if case.analysis.method != "ritz":
                discretise(with_model(case, "shell"), Partition())[1].system(0)
        except CaseError:
            return
        raise Outgrown("analysis.method", BY_SHELLS.reason)

    return outgrown if choice.provisional else None
