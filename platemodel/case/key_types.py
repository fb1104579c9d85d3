"""The types of a case's keys that are more than one number."""

import re
from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Field,
    ValidationError,
    WrapValidator,
)

from platemodel.case.base import Whole
from platemodel.case.messages import quoted
from platemodel.case.quantities import (
    Coordinate,
    Moment,
    Stress,
)
from platemodel.case.units import (
    LENGTH,
    UnitError,
    quantity,
)
from platemodel.errors import CaseError

Side = Literal["left", "right", "bottom", "top"]
Count = Annotated[int, Field(strict=True, ge=1, le=10**12), Whole]
ModeCount = Annotated[int, Field(strict=True, ge=1, le=100), Whole]
TermCount = Annotated[int, Field(strict=True, ge=1, le=500), Whole]
WaveCount = Annotated[int, Field(strict=True, ge=0, le=500), Whole]

_AMPLITUDE = re.compile(r"-?(ec3|[abth]/(?=[0.]*[1-9])\d{1,9}(\.\d{1,9})?)", re.ASCII)


def _either(forms: str) -> WrapValidator:
    """Give one message for a key that has several forms, in place of one for each form."""

    def validate(value: Any, inner: Callable[[Any], Any]) -> Any:
        try:
            return inner(value)
        except ValidationError as error:
            for finding in error.errors():
                if isinstance(cause := finding.get("ctx", {}).get("error"), UnitError):
                    raise cause from None
            raise CaseError("", f"must be {forms}, not {quoted(value)}") from None

    return WrapValidator(validate)


def _formula(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    formula = "".join(value.lower().split()).removeprefix("+")
    if _AMPLITUDE.fullmatch(formula):
        return formula
    if not re.match(r"-?[\d.]+[a-z]", formula):
        raise ValueError
    return quantity(value, LENGTH)


EdgeStress = Annotated[Stress | tuple[Stress, Stress], _either("a finite number, or a list of two")]
EndMoments = Annotated[Moment | tuple[Moment, Moment], _either("a finite number, or a list of two")]
Amplitude = Annotated[
    Annotated[Coordinate | str, Field(union_mode="left_to_right")],
    BeforeValidator(_formula),
    _either('a finite number, a fraction of a, b, t or h like "b/250", or "ec3"'),
]


def pair(value: float | tuple[float, float]) -> tuple[float, float]:
    """Return an edge stress or a pressure as its two end values."""
    return value if isinstance(value, tuple) else (value, value)
