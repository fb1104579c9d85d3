"""The discretisation that a case asks for."""

from platemodel.case.schema import Case
from platemodel.discretisation import Discretisation
from platemodel.errors import Unsupported
from platemodel.problem.member import MemberProblem
from platemodel.problem.overall_mode import require_meaning
from platemodel.problem.plate import Problem
from platemodel.review.impossible import require_buildable
from platemodel.review.member import require_solvable
from platemodel.system import Partition


def discretise(case: Case, partition: Partition) -> tuple[Problem | MemberProblem, Discretisation]:
    """Return a case's problem and its ever finer systems. `analysis.model` must be settled: `auto` counts as `beam`."""
    if case.member is not None:
        require_solvable(MemberProblem(case))
        return _folded_plate(case, partition)
    return discretise_plate(case, partition)


def discretise_plate(case: Case, partition: Partition) -> tuple[Problem, Discretisation]:
    """Do what `discretise` does, for a case that must have a `[plate]`."""
    require_meaning(case)
    if case.panel.mesh is None:
        require_buildable(Problem.rectangle(case))
    problem, discretisation = (_folded_plate if case.analysis.model == "shell" else _with_beams)(case, partition)
    assert isinstance(problem, Problem)
    if case.panel.mesh is not None:  # Only now is its size known.
        require_buildable(problem)
    return problem, discretisation


def _folded_plate(case: Case, partition: Partition) -> tuple[Problem | MemberProblem, Discretisation]:
    if case.analysis.method == "ritz":
        from ritz.folded.discretisation import FoldedSeries, prism_of

        prism = prism_of(case)
        return prism, FoldedSeries(prism, partition)
    from fem.shell.discretisation import ShellDiscretisation

    shell = ShellDiscretisation(case, partition)
    return shell.problem, shell


def _with_beams(case: Case, partition: Partition) -> tuple[Problem, Discretisation]:
    if case.supports:
        raise Unsupported("supports", "only the shell model has them; leave out analysis.model and analysis.method")
    if case.flanges:
        raise Unsupported("flanges", "only the shell model has them; leave out analysis.model and analysis.method")
    if case.analysis.method != "ritz":
        from fem.plate.discretisation import PlateDiscretisation

        elements = PlateDiscretisation(case, partition)
        return elements.problem, elements
    if case.panel.mesh is not None:
        raise Unsupported("plate.mesh", 'the Ritz method takes rectangles only; use method = "argyris" or "dkt"')
    from ritz.discretisation import discretise as discretise_series

    problem = Problem.rectangle(case)
    return problem, discretise_series(problem, partition)
