"""The `[report]` table: who answers for a calculation."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from platemodel.case.base import Table

# A revision or a project's number is often written without quotes.
_Entry = Annotated[str, Field(max_length=200), BeforeValidator(lambda text: str(text) if type(text) is int else text)]


class TitleBlock(Table):
    """The entries of the report's title block. They change no answer."""

    project: _Entry | None = None
    author: _Entry | None = None
    checker: _Entry | None = None
    revision: _Entry | None = None
