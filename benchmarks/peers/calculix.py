"""A case by CalculiX: the exported deck, the run and its answer."""

import re
import tempfile
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from measure import Process, run_process

from platemodel.case.schema import Case
from stiffplate.export.deck import DeckOptions, deck_of, shell_case
from stiffplate.export.shells import Shells, meshed
from stiffplate.export.trial import Trial, trial


@dataclass(frozen=True)
class Answer:
    load_factor: float
    """The first buckling factor, or the peak of the path."""
    path: list[float]
    past_peak: bool
    """False if the load was still rising at the last point, as when the path snaps back and CalculiX gives up."""
    nodes: int
    process: Process


@lru_cache(maxsize=2)
def _trial(document: str) -> Trial:
    return trial(Case.model_validate_json(document))


def nodes(case: Case, refinement: int) -> int:
    """Return the number of nodes that a deck would have."""
    return Shells(meshed(shell_case(case), refinement)).nodes


def solve(case: Case, size: float | None = None, **options: float) -> Answer:
    """`size` fixes the mesh, and `options` are those of `DeckOptions`. Raises RuntimeError if there is no factor."""
    case = shell_case(case)
    deck = deck_of(case.replace({"analysis.mesh_size": size}), DeckOptions(**options), _trial(case.model_dump_json()))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "case.inp").write_text(deck.text)
        process = run_process(["ccx", "case"], folder)
        printed = (folder / "case.dat").read_text()
    numbers = [float(number) for number in re.findall(r"^ +\d+ +(\S+E[+-]\d+)", printed, re.MULTILINE)]
    if not numbers:
        raise RuntimeError(f"CalculiX gave no answer:\n{process.output[-1000:]}")
    count = deck.text.partition("NSET=NALL\n")[2].partition("*")[0].count("\n")
    if deck.jack_force is None:
        return Answer(deck.load_scale * min(number for number in numbers if number > 0), [], True, count, process)
    path = [force / deck.jack_force for force in numbers]
    return Answer(max(path), path, path[-1] < max(path), count, process)
