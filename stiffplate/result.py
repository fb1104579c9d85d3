"""The result as users hold it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

from pydantic import PrivateAttr

from platemodel.results.fields import Fields
from platemodel.results.records import ResultData
from stiffplate.io.atomic import FilePath
from stiffplate.io.case_file import input_files
from stiffplate.io.file_set import replacing_files
from stiffplate.io.result_file import read_result
from stiffplate.io.sheet import Sheet, Summarised
from stiffplate.output.summary import summary
from stiffplate.output.verification import VerificationData
from stiffplate.parallel.ranks import is_first


class Result(Summarised, ResultData):
    """The answer to a case. Its attributes are the fields of the JSON document."""

    _fields: Fields | Callable[[], Fields] | None = PrivateAttr(default=None)
    _rank: int | None = PrivateAttr(default=None)  # in the communicator that `solve` was given

    @property
    def fields(self) -> Fields | None:
        """Modes, deflection and stress over the whole plate and its walls, sampled when first asked for."""
        if callable(self._fields):
            self._fields = self._fields()
        return self._fields

    def save(self, folder: FilePath, *, report: bool = True) -> Path:
        """Write result.json and the fields. Under several MPI ranks, only the first writes.

        Returns the folder written to. That is its subfolder `unfinished` if this analysis did not complete and the
        folder holds one that did. Raises `CaseError`, and changes nothing, if a file of yours is in the way.

        Args:
            folder: Where to write. It is made if it is missing, and an earlier result in it is replaced.
            report: Whether to write the plots, the VTK files and report.html too.
        """
        from stiffplate.output.folder import write_folder

        if self.ranks > 1 and not (is_first() if self._rank is None else self._rank == 0):
            return Path(folder)
        return write_folder(self, self.fields, folder, report=report)

    def plot(self, field: str | None = None, *, out: FilePath | None = None, scale: float | None = None) -> Any:
        """Show a field on the deflected plate or member in 3D, and return pyvista's `Plotter`. Needs the extra `view`.

        The shell model's walls are drawn too. On them, a mode or a deflection is the movement normal to each wall.

        Args:
            field: A name such as "mode_2", "w" or "von_mises"; by default the first mode, or else the deflection.
            out: A PNG file to save the picture in, instead of showing it.
            scale: Multiplies the deflection, which is otherwise scaled to be seen. 0 draws the plate flat.
        """
        from stiffplate.output.view import plot

        return plot(self, self.fields, field, out=out, scale=scale)

    def _sheet(self) -> Sheet:
        return summary(self)

    def __eq__(self, other: object) -> bool:
        # Whether the fields have been sampled yet makes no difference.
        return isinstance(other, Result) and self.__dict__ == other.__dict__

    def _with_fields(self, fields: Fields | Callable[[], Fields] | None) -> Self:
        self._fields = fields
        return self

    def __getstate__(self) -> dict[Any, Any]:
        # A sampler holds the whole discretisation, which cannot be pickled.
        return super().__getstate__() | {"__pydantic_private__": {"_fields": self.fields}}


def load_result(path: FilePath) -> Result:
    """Read a stored result, with the fields that were saved beside it.

    Args:
        path: The result's folder, or its JSON file.
    """
    result, fields = read_result(path, Result)
    return result._with_fields(fields)


def write_report(result: Result, folder: FilePath, verification: VerificationData | None = None) -> list[Path]:
    """Write `report.html`, which needs no other file, and each of its pictures too. Returns the paths written.

    Args:
        result: The analysis to report.
        folder: Where to write. It is made if it is missing.
        verification: What `check` returned, to add its verdict and clauses.
    """
    from stiffplate.output.report.page import write_page

    with replacing_files(Path(folder), input_files(result.case)) as new:
        written = write_page(result, result.fields, new, verification)
    return [Path(folder, path.name) for path in written]
