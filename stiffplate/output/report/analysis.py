"""One analysis as the report shows it, with its plots and its tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import matplotlib.style

from platemodel.case.key_types import pair
from platemodel.case.load_tables import Load
from platemodel.results.fields import Fields
from platemodel.results.records import ResultData
from stiffplate.drawing.views import Views
from stiffplate.io.sheet import Table
from stiffplate.output.folded import Folded
from stiffplate.output.imperfections import imperfection_table, shape_table
from stiffplate.output.member import support_table
from stiffplate.output.report import canvas
from stiffplate.output.report.canvas import Plot
from stiffplate.output.report.charts import convergence_chart, path_chart
from stiffplate.output.report.layout import Layout
from stiffplate.output.report.maps import field_maps
from stiffplate.output.report.states import states
from stiffplate.output.report.views import views_in_space
from stiffplate.output.summary import edge_table, method_name
from stiffplate.output.ultimate import no_yielding, ultimate_facts, ultimate_point, yielding_parts, yielding_table


@dataclass(frozen=True, eq=False)
class ShownAnalysis:
    """What `analysis.html.jinja` prints."""

    result: ResultData
    fields: Fields | None
    decided: str = ""
    """The limit state and the clause, if it decided one."""
    prefix: str = ""
    """Of its plots' files. The case's own analysis has none, and only that shows the state after its collapse."""
    design: Load | None = None
    """The actions of its limit state, as the user gave them."""

    @cached_property
    def _as_given(self) -> ResultData:
        """The result, with the forces that a check has turned into edge stresses as forces again.

        The shell model's walls overlap at their welds, so on its section those stresses make slightly other forces.
        """
        result, load = self.result, self.design
        if (
            load is None
            or result.ultimate is None
            or result.case.member
            or not (load.axial_force or any(pair(load.moment)))
        ):
            return result
        return result.model_copy(update={"case": result.case.model_copy(update={"load": load}), "statics": None})

    @cached_property
    def plots(self) -> dict[str, Plot]:
        with matplotlib.style.context(["default", canvas.STYLE]):
            return {plot.name: plot for plot in self._plots()}

    def _plots(self) -> Iterator[Plot]:
        result, fields = self.result, self.fields
        if fields is not None and (problem := Views(result.case, fields).problem) is not None:
            shown = states(result, fields)[: 1 if self.prefix else None]
            yield from field_maps(result, Layout.of(problem, fields), fields, shown)
            if folded := Folded.of(result, fields):
                yield from views_in_space(folded, shown)
        if len(result.path) > 1:
            yield path_chart(self._as_given)
        if chart := convergence_chart(result):
            yield chart

    @property
    def method(self) -> str:
        return method_name(self.result.model, self.result.method)

    @property
    def ultimate(self) -> list[tuple[str, str]]:
        return list(ultimate_facts(self._as_given))

    @property
    def imperfections(self) -> list[Table]:
        return [table for table in (shape_table(self.result), imperfection_table(self.result)) if table]

    @property
    def reactions(self) -> list[Table]:
        return [table for table in (support_table(self.result), edge_table(self.result)) if table]

    @property
    def yielding(self) -> list[Table | str]:
        """For each state in which it is known, a table of the parts that have yielded, or a sentence that none has."""
        result, found = self.result, {}
        if result.ultimate is not None and result.ultimate.yielding is not None:
            found["At the ultimate load"] = result.ultimate.yielding
        later = ultimate_point(result) != len(result.path) - 1 and not (self.prefix and found)
        if result.yielding is not None and later:
            found["In the final state"] = result.yielding
        return [
            yielding_table(result, when, parts) if parts else f"{when}, {no_yielding(result)}."
            for when, parts in found.items()
            if yielding_parts(result.case)
        ]
