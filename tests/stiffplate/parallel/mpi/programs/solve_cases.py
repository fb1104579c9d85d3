"""Solve the cases of a JSON file on all ranks, and print their results with what each rank held."""

import json
import sys
from pathlib import Path

from mpi4py import MPI

import stiffplate
from fem.assembly.compiled.structure import CompiledStructure
from stiffplate.linalg.petsc import backend as petsc
from stiffplate.linalg.petsc import factor as petsc_factor

held = {}
factorise, respond = petsc_factor.LinearSolver.factorise, CompiledStructure.respond


def watched_factorise(self, terms, definite):
    held["terms"], held["entries"] = terms.nnz, self.matrix.getInfo(self.matrix.InfoType.LOCAL)["nz_used"]
    return factorise(self, terms, definite)


def watched_respond(self, displacement, history):
    response = respond(self, displacement, history)
    held["plastic"] = sum(state.size for state in response.history.values())
    held["displacement"] = len(displacement)
    return response


petsc_factor.LinearSolver.factorise, CompiledStructure.respond = watched_factorise, watched_respond
if "--without-mumps" in sys.argv:
    petsc.has_mumps = lambda: False

found = {}
for name, keys in json.loads(Path(sys.argv[1]).read_text()).items():
    solved = stiffplate.solve(stiffplate.Case(**keys))
    result = solved.model_dump(mode="json") | {
        "last_w": solved.fields.w.tolist() if solved.path and solved.case.plate else None
    }
    copies = MPI.COMM_WORLD.allgather(result)
    found[name] = result | {"held": MPI.COMM_WORLD.allgather(held), "same": all(copy == result for copy in copies)}
if MPI.COMM_WORLD.rank == 0:
    print(json.dumps(found))
