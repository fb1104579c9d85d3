"""What the heading of a column in a load table means."""

import re
from contextlib import suppress
from typing import NamedTuple

from platemodel.case.load_tables import LoadCase
from platemodel.case.messages import quoted, suggestion
from platemodel.case.unit_rules import dimension_of
from platemodel.case.units import UnitError, unit_size
from platemodel.errors import CaseError

_NAMES = ("name", "load_case", "combination", "load_combination")
REMARK = "remark"
"""The key of a column of remarks, which is not read."""
_REMARKS = ("remark", "remarks", "comment", "comments", "note", "notes", "description")
_ENDS = {
    **dict.fromkeys(("moment", "moment_y", "moment_z", "compression_y"), ("left", "right")),
    **dict.fromkeys(("compression_x", "pressure"), ("bottom", "top")),
}
_KEYS = {
    **{key: key for key in LoadCase.model_fields},
    **dict.fromkeys(_NAMES, "name"),
    **dict.fromkeys(_REMARKS, REMARK),
    **{f"{key}_{end}": f"{key}.{number}" for key, ends in _ENDS.items() for number, end in enumerate(ends)},
    **{f"{key}.{end}": f"{key}.{number}" for key, ends in _ENDS.items() for number, end in enumerate(ends)},
}
_IN_BRACKETS = re.compile(r"(.*?)\s*[\[(]\s*([^\[\]()\d][^\[\]()]*?)\s*[\])]")


class Column(NamedTuple):
    key: str
    """`name`, `REMARK`, or a dotted key below `[load]`."""
    unit: str = ""

    def with_unit(self, unit: str) -> "Column":
        """Return the column with this unit, which must have its key's dimension. A dash stands for none."""
        if not (unit := unit.strip("[]() -")):
            return self
        dimension = dimension_of(f"load.{self.key}")
        if dimension is None:
            raise UnitError("", f"takes no unit, and has {quoted(unit)}")
        if unit_size(unit, dimension) is None:
            raise UnitError("", f"must be {dimension.name}, as in {dimension.unit}, and {quoted(unit)} is not")
        return self._replace(unit=unit)

    def takes(self, text: str) -> bool:
        """Return whether the text is a unit that this column could have."""
        dimension, unit = dimension_of(f"load.{self.key}"), text.strip("[]() -")
        with suppress(UnitError):
            return dimension is not None and unit_size(unit, dimension) is not None
        return False


def heading_of(key: str) -> str:
    """Return the heading of a dotted key's column, such as `moment left` for `moment.0`."""
    name, _, end = key.partition(".")
    return f"{name} {_ENDS[name][int(end)]}" if name in _ENDS and end else key


def split_heading(heading: str) -> tuple[str | None, str]:
    """Return the key that a heading names, or None, and the unit after it in brackets."""
    heading = " ".join(heading[:200].split())
    words, unit = found.groups() if (found := _IN_BRACKETS.fullmatch(heading)) else (heading, "")
    word = re.sub(r"[ -]+", "_", re.sub(r"\[(\d+)\]", r".\1", words.lower()))
    if word in _KEYS:
        return _KEYS[word], unit
    is_text = re.fullmatch(r"(edge_patches\.\d+\.edge|(patches|wall_pressures)\.\d+\.wall)", word)
    return word if is_text or (re.search(r"\.\d", word) and dimension_of(f"load.{word}")) else None, unit


def column_of(heading: str) -> Column:
    """Return what a heading such as `Moment left [kNm]` means. Raise `CaseError`, with an empty key, if nothing."""
    key, unit = split_heading(heading)
    if key is not None:
        return Column(key).with_unit(unit)
    for gap in re.finditer(r"(?i) in |[\s_/,]+", heading[:200]):  # A unit without brackets, as in moment / kNm
        key, remark = split_heading(heading[: gap.start()])
        with suppress(UnitError):
            # Words in brackets before the unit may change the sign or the meaning, as in "moment (hogging +) [kNm]".
            if key is not None and not remark and heading[gap.end() :].strip("[]() -"):
                return Column(key).with_unit(heading[gap.end() :])
    words = re.split(r"\s*[\[(]", heading)[0]
    raise CaseError("", f"unknown column; {suggestion(words, [*LoadCase.model_fields, REMARK])}")
