"""Warnings as the program handles them: each has a code for its kind, and the key of the case that it is about.

There are two kinds. A remark is true of the input or of the run, and leaves the answer right. A notice that the model
is out of its range says that the answer may be wrong, so the result is not `completed` and decides no verdict.
"""

from collections.abc import Iterable, Iterator
from typing import Literal, TypeAlias, get_args

from pydantic import BaseModel, ConfigDict

RemarkCode: TypeAlias = Literal[
    "units",  # Sizes that suggest mixed units.
    "unused",  # A key that the analysis leaves out.
    "unused_by_modes",  # A load out of the plane, which has no part in a mode.
    "linear_theory",  # What the strains of LA and MNA leave out.
    "meaning",  # How a key was read, where it could have been meant otherwise.
    "mesh",  # What was found or ignored in a mesh file.
    "imperfection",  # A given imperfection that may not be the worst.
    "symmetry",  # What a line of symmetry implies.
    "beams_chosen",  # The case asks for beams, and shells give another answer.
    "beams_only",  # The shell model cannot take the case.
    "supports",  # Edges that take load, or that limit it.
    "load_lost",  # Supports take so much of the edge stresses that the plate is not tested by them.
    "path",  # What happened along a load path.
    "cross_check",  # What another method found.
    "run",  # The solver, the ranks and the files.
]
RangeCode: TypeAlias = Literal[
    "slopes",  # Rotations beyond von Karman's theory, of a flat plate or within a shell's facets.
    "thick_plate",  # Transverse shear matters.
    "beam_shear",  # A beam would yield in shear.
    "beam_section",  # A beam's section would buckle or distort.
    "in_plane_column",  # The structure would buckle in its plane, where the model has no right stiffness.
    "not_symmetric",  # The whole structure does not behave as its part does.
]
Code: TypeAlias = Literal[RemarkCode, RangeCode]
Remarks: TypeAlias = Iterator[tuple[str, str]]
"""Dotted keys, each with what to say about it."""


class Notice(BaseModel):
    """One warning."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    code: Code
    key: str = ""
    """The dotted key of the case, if it is about one."""
    text: str
    holds_until: float | None = None
    """The load factor up to which a path is still within the model's range, if that is known."""

    @property
    def out_of_range(self) -> bool:
        """Whether the answer may be wrong."""
        return self.code in get_args(RangeCode)

    def __str__(self) -> str:
        return f"{self.key}: {self.text}" if self.key else self.text


def notice(code: Code, key: str, text: str, holds_until: float | None = None) -> Notice:
    """Make a notice from positional arguments."""
    return Notice(code=code, key=key, text=text, holds_until=holds_until)


def notices(code: Code, remarks: Iterable[tuple[str, str]]) -> list[Notice]:
    """Give one code to several pairs of a key and a text."""
    return [notice(code, key, text) for key, text in remarks]
