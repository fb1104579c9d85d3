"""Changes to a draft's load cases."""

from copy import deepcopy
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from platemodel.case.load_tables import LoadCase
from platemodel.case.quantities import without_marks
from platemodel.case.units import Dimension
from platemodel.errors import CaseError
from stiffplate.io.load_table import read_load_table
from stiffplate.web.draft import Draft

TABLE_SUFFIXES = (".csv", ".xlsx")


def add(draft: Draft) -> None:
    """Add a copy of the load that is shown, and show it. A single load becomes the first load case."""
    if draft.load_key == ("load",):
        draft.append(("load_cases",), {"name": "1"} | (draft.data.pop("load", None) or {}))
    given = draft.data["load_cases"]
    name = next(str(number) for number in count(len(given) + 1) if all(each["name"] != str(number) for each in given))
    given.append(deepcopy(draft.get(draft.load_key)) | {"name": name})
    draft.load_case = len(given) - 1


def remove(draft: Draft) -> None:
    """Remove the load case that is shown. The last one that is left becomes the single load."""
    if len(draft.data["load_cases"]) > 1:
        draft.remove(draft.load_key)
    if len(draft.data["load_cases"]) == 1:
        (left,) = draft.data.pop("load_cases")
        draft.data["load"] = {key: value for key, value in left.items() if key != "name"}


def read_table(draft: Draft, content: bytes, suffix: str = ".csv") -> None:
    """Put the load cases of a table in place of the draft's load, by the rules of `--loads`.

    Raises:
        CaseError: If the table cannot be read. The draft is then unchanged.
    """
    with TemporaryDirectory() as scratch:
        path = Path(scratch, f"table{suffix}")
        path.write_bytes(content)
        try:
            table = read_load_table(path)
            table.require_all_of(draft.data)
            if draft.has_units:
                table.require_units()
        except CaseError as error:
            raise CaseError(error.key.replace(str(path), "").lstrip(",: "), error.cause) from None
    with_units: dict[str, Dimension] = {}
    read = [without_marks(LoadCase(**each), "", with_units) for each in table.load_cases]
    if with_units and not draft.has_units:
        raise CaseError("", "the case is not in N and mm, so give the table in the case's own units, and name none")
    draft.data.pop("load", None)
    draft.data["load_cases"] = [each.model_dump(mode="json", exclude_unset=True, exclude_none=True) for each in read]
    draft.load_case = 0
