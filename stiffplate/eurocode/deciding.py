"""Which analyses decided a verification, so that its report can show them."""

from collections.abc import Iterable, Sequence

from stiffplate.eurocode.records import Check, LimitState


def deciding_checks(checks: Iterable[Check], states: Sequence[LimitState]) -> list[Check]:
    """Return the governing check with the highest utilisation, and then that of the worst GMNIA if it is another.

    Only checks that rest on an analysis count. A screen counts last, since its ratio is no measure of reserve.
    """
    required = {state.name for state in states if state.required}
    governing = [each for each in checks if each.governs and each.limit_state in required and each.result is not None]
    ranked = sorted(governing, key=lambda check: (check.screen, -(check.utilisation or 0.0)))
    collapses = [check for check in ranked if check.result and check.result.analysis == "GMNIA"]
    return ranked[:1] + [check for check in collapses[:1] if check.result is not ranked[0].result]
