"""What a report does not verify, so that its signature is not taken to cover it."""

from collections.abc import Iterator

from platemodel.case.schema import Case
from stiffplate.output.verification import VerificationData, not_asked_line


def unverified(case: Case, verification: VerificationData | None) -> Iterator[str]:
    """Yield a sentence for each thing that is left to the engineer, starting with the limit states."""
    if verification is None:
        yield "Any limit state. This is an analysis without partial factors; the command stiffplate check verifies."
    else:
        for state in verification.limit_states:
            if state.required and state.passed is None:
                yield f"{state.name.capitalize()}: {state.reason}."
        yield from filter(None, [not_asked_line(verification)])
    yield "Welds, bolts, splices and other connections. All parts are taken as fully joined."
    yield "The loads, their factors and their combinations, and the stages of construction. The loads are as given."
    if case.member is None:
        yield "What supports the edges, such as transverse stiffeners there, and the structure beyond this panel."
    else:
        yield "The bearings and the framing at the ends, which are taken to hold as the case says."
    if any(case.edge(side).support != "free" for side, flange in case.flanges if flange):
        yield "The bracing that holds a flange against moving sideways."
    if case.member is not None and case.member.diaphragms:
        yield "The strength and the stiffness of the diaphragms, which are taken to keep the section's shape."
    if case.supports:
        yield "The strength and the stiffness of the braces, springs and frames in [[supports]]."
    if any(each.section is None for each in case.stiffeners):
        yield "The stress, the local buckling and the tripping of stiffeners that are given by numbers."
    yield "Brittle fracture, lamellar tearing, corrosion and fire, and that the work is built within its tolerances."
