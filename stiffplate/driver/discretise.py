"""The discretisation that a case asks for."""

from platemodel.case.schema import Case
from platemodel.errors import Unsupported
from platemodel.problem.overall_mode import require_meaning
from platemodel.problem.plate import Problem
from platemodel.review.impossible import require_buildable
from platemodel.system import Discretisation, Partition


def discretise(case: Case, partition: Partition) -> tuple[Problem, Discretisation]:
    """The case's `analysis.model` must have been settled: `auto` counts as `beam`."""
    require_meaning(case)
    if case.panel.mesh is None:
        require_buildable(Problem.rectangle(case))
    problem, discretisation = _discretisation(case, partition)
    if case.panel.mesh is not None:  # Only now is its size known.
        require_buildable(problem)
    return problem, discretisation


def _discretisation(case: Case, partition: Partition) -> tuple[Problem, Discretisation]:
    if case.analysis.model == "shell" and case.analysis.method == "ritz":
        from ritz.folded.discretisation import FoldedSeries, prism_of

        prism = prism_of(case)
        assert isinstance(prism, Problem)
        return prism, FoldedSeries(prism, partition)
    if case.analysis.model == "shell":
        from fem.shell.discretisation import ShellDiscretisation

        shell = ShellDiscretisation(case, partition)
        return shell.problem, shell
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
