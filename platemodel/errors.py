"""Errors that are the user's to mend. Anything else that escapes is a defect."""


class CaseError(ValueError):
    """Bad input: the dotted key at fault and the cause."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(key, cause)
        self.key = key
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.key}: {self.cause}" if self.key else self.cause


class Unsupported(CaseError):
    """A valid case that the chosen method cannot represent. The cause names one that can."""


class MissingUnit(CaseError):
    """A force of a load case has no unit, in a case that uses units."""


class Unbuildable(CaseError):
    """Sections that run through each other, or stand off the plate."""


class TooLarge(CaseError):
    """A discretisation beyond a limit, refused before its memory is taken. The cause says how to raise the limit."""


class MissingDependency(CaseError):
    """An optional package or system library is absent. The cause says what to install."""
