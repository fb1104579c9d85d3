"""Going on after work has run out of memory."""

import re

from stiffplate.parallel.collective import require_on_all_ranks

_PETSC_NO_MEMORY = 55
# SuperLU says so in a RuntimeError, and so does Python when there is no room for a thread's stack.
_WORDS = re.compile(r"malloc fails|not enough memory|can't start new thread", re.IGNORECASE)


def survives_shortage(error: BaseException) -> bool:
    """Return whether the error is a lack of memory, after which the caller may go on with what it had before.

    Under MPI, all the ranks must have met it together. If they have not, the job ends here.
    """
    disguised = getattr(error, "ierr", None) == _PETSC_NO_MEMORY or _WORDS.search(str(error))
    if not (isinstance(error, MemoryError) or disguised):
        return False
    require_on_all_ranks(error)
    return True
