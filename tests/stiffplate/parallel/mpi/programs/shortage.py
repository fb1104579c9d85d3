"""The command line, with memory that runs out in the second level's factorisation on `all` ranks, `one`, or `apart`."""

import sys

from stiffplate.cli import main
from stiffplate.linalg.petsc.backend import PetscBackend
from stiffplate.parallel import collective
from stiffplate.parallel.ranks import launched

who, rank = sys.argv[1], launched()[0]
sizes, factorise = set(), PetscBackend.factorise


def short(self, matrix, *arguments, **keywords):
    sizes.add(matrix.shape)
    if len(sizes) > 1 and (who == "all" or rank == 1):
        raise MemoryError
    if len(sizes) > 1 and who == "apart":
        raise MemoryError("at another line")
    return factorise(self, matrix, *arguments, **keywords)


PetscBackend.factorise, collective._GRACE = short, 0.5
sys.exit(main(sys.argv[2:]))
