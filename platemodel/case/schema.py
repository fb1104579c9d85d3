"""A whole case: its tables, checked against each other."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

from pydantic import model_validator

from platemodel.case.load_tables import Load, LoadCase
from platemodel.case.member_rules import given_keys
from platemodel.case.messages import quoted
from platemodel.case.overrides import overridden
from platemodel.case.quantities import without_marks
from platemodel.case.rules import check_case, check_structure
from platemodel.case.shear_force import with_shear_stress
from platemodel.case.tables import CaseTables
from platemodel.case.unit_rules import check_new_values, check_units
from platemodel.case.units import Dimension
from platemodel.errors import CaseError, Unsupported


class Case(CaseTables):
    """A plate, its supports and loads, and the analysis to make of it."""

    def replace(self, values: Mapping[str, Any]) -> "Case":
        """Return a checked copy with other values, as `--set` gives.

        Args:
            values: The new values by dotted key, such as `{"plate.t": 14}`. None restores a default.
        """
        case = Case(**overridden(self.model_dump(exclude_unset=True), values))
        check_new_values(self, case, values)
        return case

    def each_load(self) -> dict[str, Self]:
        """Return a case with one `load` for each of the `load_cases`, by its name. There may be none."""
        return {each.name: self._under(each) for each in self.load_cases}

    def _under(self, load_case: LoadCase) -> Self:
        values = {key: getattr(load_case, key) for key in Load.model_fields}
        load = Load.model_construct(load_case.model_fields_set - {"name"}, **values)
        case = self.model_copy(update={"load": load, "load_cases": ()})
        case.model_fields_set.discard("load_cases")
        return case

    def require_one_load(self) -> None:
        """Raise `Unsupported` if the case has load cases, for work that would otherwise leave them out."""
        if self.load_cases:
            ways = "The commands run, check and sweep take them all, as do solve_load_cases and check_load_cases"
            raise Unsupported("load_cases", f"this takes one load, so give it as [load]. {ways}")

    def without_imperfection(self) -> Self:
        """Return a copy of the perfect structure, for an analysis whose type takes no imperfection."""
        check = self.check.model_copy(update={"imperfections": "standard"})
        return self.model_copy(update={"imperfection": (), "check": check})

    def without_shear_force(self) -> Self:
        """Return a copy whose loads keep only the stress of a `shear_force`, so that parts of it can be cut out."""
        return self.with_shear_force_of(CaseTables())

    def with_shear_force_of(self, other: CaseTables) -> Self:
        """Return a copy with another case's `shear_force`, which undoes `without_shear_force`.

        Args:
            other: The case as it was given.
        """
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
        if self.load_cases:
            vars(self)["load_cases"] = tuple(self._checked_load_cases())
        else:
            check_case(self)
        return self

    def _checked_load_cases(self) -> Iterator[LoadCase]:
        """Yield each load case with the stress of its shear force, once it has passed the rules of a single load."""
        if given := given_keys(self.load, *Load.model_fields):
            cause = "cannot be given with load cases; put it in each of them, or in [dead_load]"
            raise CaseError(f"load.{given[0]}", cause)
        numbers: dict[str, int] = {}
        for number, given_case in enumerate(self.load_cases):
            key, name = f"load_cases.{number}", given_case.name
            if numbers.setdefault(name, number) != number:
                raise CaseError(f"{key}.name", f"two load cases have the name {quoted(name)}")
            try:
                load_case = with_shear_stress(self, "load", given_case)
                check_case(self._under(load_case))
            except CaseError as error:
                if error.key.split(".")[0] != "load":
                    raise
                raise CaseError(key + error.key.removeprefix("load"), f"in {quoted(name)}: {error.cause}") from None
            yield load_case
