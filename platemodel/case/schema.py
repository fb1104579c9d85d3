"""A whole case: its tables, checked against each other."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import model_validator

from platemodel.case.overrides import overridden
from platemodel.case.rules import check_case
from platemodel.case.tables import CaseTables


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

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_case(self)
        return self
