"""A whole case: its tables, checked against each other."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import model_validator

from platemodel.case.overrides import overridden
from platemodel.case.quantities import without_marks
from platemodel.case.rules import check_case, check_structure
from platemodel.case.shear_force import with_shear_stress
from platemodel.case.tables import CaseTables
from platemodel.case.unit_rules import check_units
from platemodel.case.units import Dimension


class Case(CaseTables):
    """A plate, its supports and loads, and the analysis to make of it."""

    def replace(self, values: Mapping[str, Any]) -> "Case":
        """A checked copy with other values, as `--set` gives.

        Args:
            values: The new values by dotted key, such as `{"plate.t": 14}`. None restores a default.
        """
        return Case(**overridden(self.model_dump(exclude_unset=True), values))

    def without_imperfection(self) -> Self:
        """Return a copy of the perfect structure, for an analysis whose type takes no imperfection."""
        check = self.check.model_copy(update={"imperfections": "standard"})
        return self.model_copy(update={"imperfection": (), "check": check})

    def without_shear_force(self) -> Self:
        """Return a copy whose loads keep only the stress of a `shear_force`, so that parts of it can be cut out."""
        return self.with_shear_force_of(CaseTables())

    def with_shear_force_of(self, other: CaseTables) -> Self:
        """Return a copy with another case's `shear_force`, which undoes `without_shear_force`."""
        changes = {
            name: getattr(self, name).model_copy(update={"shear_force": getattr(other, name).shear_force})
            for name in ("load", "dead_load")
            if getattr(self, name).shear_force != getattr(other, name).shear_force
        }
        return self.model_copy(update=changes)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        # The case is frozen, and this is the one place where it is completed.
        measured: dict[str, Dimension] = {}
        vars(self).update({name: without_marks(vars(self)[name], name, measured) for name in self.model_fields_set})
        check_units(self, measured)
        if measured:
            vars(self)["units"] = "N-mm"
            self.model_fields_set.add("units")
        check_structure(self)
        vars(self).update({name: with_shear_stress(self, name, vars(self)[name]) for name in ("load", "dead_load")})
        check_case(self)
        return self
