"""The base class and the number types shared by the tables of a case."""

from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from platemodel.case.messages import case_error, table_key, unknown_key
from platemodel.errors import CaseError


def _moderate(value: float) -> float:
    # A rigidity multiplies several inputs, and a solver squares that.
    if abs(value) > 1e30:
        raise CaseError("", f"{value:g} is beyond the limit of 1e30")
    return value


def _not_minute(value: float) -> float:
    if value < 1e-30:
        raise CaseError("", f"{value:g} is below the limit of 1e-30")
    return value


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


# Strict numbers refuse `true` and "12", and still take integers.
Number = Annotated[float, Field(strict=True), AfterValidator(_moderate)]
Positive = Annotated[float, Field(strict=True, gt=0), AfterValidator(_moderate), AfterValidator(_not_minute)]
NonNegative = Annotated[float, Field(strict=True, ge=0), AfterValidator(_moderate)]
Whole = BeforeValidator(_whole)
"""Lets a strict integer be written 3.0, as a sweep's range gives it."""


class Table(BaseModel):
    """One table of a case file: immutable, finite, and with no unknown keys. Letter case does not matter."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    if not TYPE_CHECKING:  # A type checker keeps the signature that it derives from the fields.

        def __init__(self, /, **values: Any) -> None:
            try:
                super().__init__(**values)
            except ValidationError as error:
                raise case_error(error, table_key(type(self))) from None

        # As for pydantic's RootModel: nested tables bypass this method, so that an error gets its whole key once.
        __init__.__pydantic_base_init__ = True

    @model_validator(mode="before")
    @classmethod
    def _respelt(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        names, choices = _spellings(cls)
        values: dict[str, Any] = {}
        for key, value in given.items():
            name = names.get(str(key).strip().lower())
            if name is None:
                raise CaseError(str(key), unknown_key(str(key), cls, Table.__subclasses__()))
            if value is None:
                continue
            if name in values:
                raise CaseError(name, "given twice, in different letter case")
            if isinstance(value, str):
                value = choices.get((name, value.strip().lower()), value)
            values[name] = value.tolist() if hasattr(value, "tolist") else value
        return values


@cache
def _spellings(table: type[Table]) -> tuple[dict[str, str], dict[tuple[str, str], str]]:
    """Return the table's keys, and the words that they may take, each under its lower-case form."""
    choices = {
        (name, word.lower()): word
        for name, field in table.model_fields.items()
        for kind in (field.annotation, *get_args(field.annotation))
        if get_origin(kind) is Literal
        for word in get_args(kind)
        if isinstance(word, str)
    }
    return {name.lower(): name for name in table.model_fields}, choices
