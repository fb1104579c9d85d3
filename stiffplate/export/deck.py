"""A case as a whole deck."""

from dataclasses import dataclass, replace

from platemodel.case.schema import Case
from platemodel.errors import CaseError, Unsupported
from platemodel.review.impossible import require_possible
from platemodel.system import Partition
from platemodel.version import __version__
from stiffplate.driver.discretise import discretise
from stiffplate.driver.methods import by_method
from stiffplate.export.keywords import free_strains, knot_lines, mesh_lines, plain, section_lines, support_lines
from stiffplate.export.shells import Shells, meshed
from stiffplate.export.steps import Steps
from stiffplate.export.trial import Trial, trial
from stiffplate.io.atomic import FilePath, write_text
from stiffplate.io.case_file import input_files
from stiffplate.io.file_set import replacing_file

_MOST_REFINEMENT = 6


@dataclass(frozen=True)
class DeckOptions:
    refinement: int = 0
    """So many steps finer than the default mesh, or than that of `analysis.mesh_size`."""
    wall_cells: int = 1
    """The fewest elements across a wall of a stiffener."""
    layers: int = 2
    """Through the thickness, in a plastic analysis."""
    increments: int | None = None
    """The fewest in a nonlinear step. By default a ductile collapse has more than others."""
    travel: float = 1.0
    """Multiplies how far the jack goes in a collapse."""
    accuracy: float = 1e-7
    """Of CalculiX's eigenvalue iteration."""
    even_edges: bool = True
    """Whether loaded edges have knots in a static analysis. They about double CalculiX's time on a small deck."""


@dataclass(frozen=True)
class Deck:
    """An input deck, and how to read the case's answer from what the other program gives."""

    text: str
    load_scale: float
    """A buckling factor of the deck times this is the case's."""
    jack_force: float | None
    """In a collapse, the reaction of the node set JACK over this is the load factor."""
    notes: tuple[str, ...]
    """The same in words, as the deck's heading has it."""


def shell_case(case: Case) -> Case:
    """Return the case as a deck has it, which is that of the shell model."""
    require_possible(case := case.without_shear_force())
    if case.analysis.compression_x_on != "all":
        raise Unsupported("analysis.compression_x_on", "a deck cannot hold stress in the stiffeners alone")
    case = by_method(case, "facets", "shell")
    discretise(case, Partition())  # It refuses what the shell model cannot take.
    return case


def deck_of(case: Case, options: DeckOptions, tried: Trial | None = None) -> Deck:
    """Return the deck of a `shell_case`. Several decks of one case may share its `trial`."""
    shells = Shells(meshed(case, options.refinement, options.wall_cells))
    if (strains := free_strains(shells)).any() and case.analysis.type == "LBA":
        cause = "a deck cannot hold it in linear buckling, since CalculiX would multiply it by the buckling factor"
        raise Unsupported("residual_stress", cause)
    tried = tried or trial(case)
    tried = replace(tried, travel=tried.travel and options.travel * tried.travel)
    steps = Steps(shells, tried, bool(strains.any()), options.increments or tried.increments, options.accuracy)
    jack_force, notes = None if tried.travel is None else steps.jack_force, []
    if tried.scale != 1:
        notes.append(f"The load is scaled by {tried.scale:g}: multiply each buckling factor by {tried.scale:g}.")
    if jack_force is not None:
        notes.append(f"The load factor is the reaction RF1 of the node set JACK, divided by {jack_force:g}.")
    if steps.heated:
        notes.append("The residual stress is brought in by a rise in temperature of 1.")
    lines = [
        "*HEADING",
        f"stiffplate {__version__}, {case.analysis.type}: {plain(case.title)}".removesuffix(": "),
        *notes,
        *mesh_lines(shells, shells.positions(tried.imperfection)),
        *section_lines(shells, strains, options.layers),
        *knot_lines(shells, steps.loaded, options.even_edges and case.analysis.type not in ("LBA", "frequency")),
        *support_lines(shells),
        *steps.lines(),
    ]
    return Deck("\n".join(lines) + "\n", float(tried.scale), jack_force, tuple(notes))


def export_deck(case: Case, path: FilePath | None = None, *, refinement: int = 0) -> Deck:
    """Make the input deck with which CalculiX or Abaqus repeats a case, as shells of eight or six nodes.

    A buckling or nonlinear case is first solved roughly, for its imperfection and the size of its step. What a deck
    cannot hold raises `Unsupported`.

    Args:
        case: The structure, its loads and the analysis. Its `analysis.mesh_size` sets the size of the elements.
        path: The file to write, if any. `ccx` wants a name that ends in .inp.
        refinement: So many steps finer than the default mesh, or coarser if negative.
    """
    if abs(refinement) > _MOST_REFINEMENT:
        raise CaseError("refinement", f"must be from -{_MOST_REFINEMENT} to {_MOST_REFINEMENT}")
    if path is None:
        return deck_of(shell_case(case), DeckOptions(refinement))
    with replacing_file(path, input_files(case)) as new:
        deck = deck_of(shell_case(case), DeckOptions(refinement))
        write_text(new, deck.text)
    return deck
