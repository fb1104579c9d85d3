"""Every fault of a draft, so that the form can mark them all. A case itself stops at its first."""

from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from platemodel.case.messages import case_errors
from platemodel.case.schema import Case
from platemodel.errors import CaseError
from stiffplate.web.draft import Draft, Key, dotted
from stiffplate.web.entry import Unread

# While the search goes on, these replace sizes that a case must have. Nothing lies outside so large a plate.
_STAND_INS: dict[Key, float] = {
    ("plate", "a"): 1e7,
    ("plate", "b"): 1e7,
    ("plate", "t"): 1.0,
    ("member", "length"): 1e7,
}
_MOST_ROUNDS = 20


def faults(draft: Draft) -> list[CaseError]:
    """Return at most one error for each key, or an empty list if the draft is a valid case.

    The rules between keys are checked only once each value is valid, and stop at the first that is broken. So each
    round takes the faulty values and entries out of a copy, and checks the rest.
    """
    found = {dotted(key): CaseError(dotted(key), value.cause) for key, value in _unread((), draft.data)}
    trial = Draft(draft.copy().complete())
    originals: dict[Key, list[int]] = {}  # For each list that has lost entries, the draft's numbers of those left.
    for round_number in range(_MOST_ROUNDS):
        errors = _errors(trial.data)
        keys = [tuple(int(part) if part.isdecimal() else part for part in error.key.split(".")) for error in errors]
        for error, key in zip(errors, keys, strict=True):
            name = dotted(_in_the_draft(key, originals))
            related = any(f"{other}.".startswith(f"{name}.") for other in found)
            if not related and (round_number == 0 or key != ("load",)):  # The load may only seem to be missing.
                found[name] = CaseError(name, error.cause)
        if not _take_out(trial, keys, originals):
            break
    return list(found.values())


def _unread(key: Key, node: Any) -> Iterator[tuple[Key, Unread]]:
    if isinstance(node, Unread):
        yield key, node
    elif isinstance(node, dict | list):
        for part, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _unread((*key, part), child)


def _errors(data: dict[str, Any]) -> list[CaseError]:
    try:
        Case.model_validate(data)
    except ValidationError as error:
        return case_errors(error)
    return []


def _entry(key: Key) -> Key | None:
    """Return the key of the outermost entry of a list that holds this key."""
    return next((key[: place + 1] for place, part in enumerate(key) if isinstance(part, int)), None)


def _in_the_draft(key: Key, originals: dict[Key, list[int]]) -> Key:
    entry = _entry(key)
    if entry is None or entry[:-1] not in originals:
        return key
    return (*entry[:-1], originals[entry[:-1]][int(entry[-1])], *key[len(entry) :])


def _take_out(trial: Draft, keys: list[Key], originals: dict[Key, list[int]]) -> bool:
    """Take the faulty keys out of the trial, and return whether the rest can be checked without them."""
    if any(key[:2] == ("member", "walls") for key in keys):  # The other walls would seem not to be joined.
        return False
    before = trial.copy()
    for key in sorted({_entry(key) or key for key in keys}, reverse=True):
        if key in _STAND_INS:
            trial.set(key, _STAND_INS[key])
        elif isinstance(key[-1], int) and isinstance(trial.get(key), dict):
            del originals.setdefault(key[:-1], list(range(len(trial.get(key[:-1])))))[key[-1]]
            trial.remove(key)
        elif trial.get(whole := key[:-1] if isinstance(key[-1], int) else key) is not None:
            trial.set(whole, None)
    return trial != before
