"""Undo and redo, as a list of whole drafts."""

from dataclasses import dataclass

from stiffplate.web.draft import Draft

_MOST_STEPS = 1000


@dataclass
class History:
    """Every state of one tab's draft, and which of them the tab shows."""

    states: list[Draft]
    position: int = 0
    _burst: object = None

    @property
    def can_undo(self) -> bool:
        return self.position > 0

    @property
    def can_redo(self) -> bool:
        return self.position < len(self.states) - 1

    def record(self, draft: Draft, burst: object = None) -> None:
        """Keep a copy of the draft if it has changed, in place of all that could be redone.

        Args:
            draft: The draft as it is now.
            burst: Consecutive changes with the same burst, such as the keystrokes of one number, are undone together.
        """
        if draft == self.states[self.position]:
            self.states[self.position].load_case = draft.load_case
            return
        continues = burst is not None and burst == self._burst
        del self.states[self.position + (not continues) :]
        if not self.states or draft != self.states[-1]:
            self.states.append(draft.copy())
            self._burst = burst
        else:  # The burst has come back to where it began, and leaves no step.
            self._burst = None
        del self.states[:-_MOST_STEPS]
        self.position = len(self.states) - 1

    def move(self, steps: int) -> Draft:
        """Go back by a negative number of steps or forward by a positive one, and return a copy of that state."""
        self.position = min(max(self.position + steps, 0), len(self.states) - 1)
        self._burst = None
        return self.states[self.position].copy()
