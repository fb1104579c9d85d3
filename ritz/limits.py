"""The largest series that a case allows."""

from platemodel.case.tables import Analysis
from platemodel.errors import TooLarge

ENTRIES_PER_UNKNOWN = 8
"""A series has far fuller matrices than a mesh, so `max_unknowns` times this also bounds their entries."""

HARMLESS_ENTRIES = 4_000_000


def require_within_limits(analysis: Analysis, terms: str, size: int, entries: float) -> None:
    """Raise `TooLarge` for a series with too many unknowns or matrix entries. `terms` says how long it is."""
    limit = analysis.max_unknowns
    most_entries = max(ENTRIES_PER_UNKNOWN * limit, HARMLESS_ENTRIES)
    if size > limit or entries > most_entries:
        raise TooLarge(
            "analysis.max_unknowns" if analysis.terms is None else "analysis.terms",
            f"a series of {terms} has {size:,} unknowns and about {entries:,.0f}"
            f" matrix entries; the limits are {limit:,} and {most_entries:,};"
            " raise them with analysis.max_unknowns if the machine has the memory",
        )
