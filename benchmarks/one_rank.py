"""What one rank of many does along a path: CPU time for each iteration and point, and memory, as a Markdown table.

    python benchmarks/one_rank.py [--model shell] [--unknowns 1200000] [--ranks 64]

One process takes the first rank's slab of the deck of cluster.py. That end of the deck is clamped, so that the slab can
carry a pressure until it yields without any other rank. The rank's own time is that of its elements' forces and of
the products with its part of the stiffness. All else in an iteration is counted as repeated, though most of it shrinks
with the slab too. Tangents, messages and MUMPS are left out. It needs PETSc.
"""

import argparse
import resource
import time

from cluster import PEAKS, deck
from stopwatch import Stopwatch

from fem.assembly.compiled.structure import CompiledResponse, CompiledStructure
from platemodel.problem.scales import scales_of, settings_of
from platemodel.system import Partition
from stiffplate.analyses.model import Model
from stiffplate.analyses.nonlinear import nonlinear_analysis
from stiffplate.analyses.path.local import LocalSystem
from stiffplate.analyses.path.record import Path
from stiffplate.driver.discretise import discretise
from stiffplate.linalg.heap import keep_freed_memory
from stiffplate.linalg.petsc.backend import PetscBackend
from stiffplate.linalg.petsc.factor import LinearSolver
from stiffplate.linalg.threads import one_thread
from stiffplate.nonlinear.continuation import Continuation
from stiffplate.nonlinear.equilibrium import Equilibrium

POINTS = 8
FORCES, PRODUCTS, REPEATED, OTHER = "forces", "products", "repeated", "other"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--model", choices=["beam", "shell"], default="beam")
    parser.add_argument("--unknowns", type=int, default=1_200_000)
    parser.add_argument("--ranks", type=int, default=64)
    options = parser.parse_args()
    changes = {
        "material.fy": 355,
        "edges": {"all": "simple", "left": {"support": "clamped", "in_plane": "fixed"}},
        "load": {"pressure": 1.0},
        "analysis.type": "GMNA",
        "analysis.modes": 1,
    }
    case = deck(options.unknowns, options.model).replace(changes)
    problem, discretisation = discretise(case, Partition(0, options.ranks))
    model = Model(discretisation.system(0), settings_of(problem), scales_of(problem), PetscBackend())

    watch, paths = Stopwatch(OTHER, time.process_time), []
    watch.watch(REPEATED, Continuation, "_step")
    watch.watch(FORCES, CompiledStructure, "respond")
    watch.watch(PRODUCTS, Equilibrium, "dual")
    watch.watch(OTHER, CompiledResponse, "packed_tangent")
    watch.watch(OTHER, PetscBackend, "factorise")
    watch.watch(OTHER, LinearSolver, "solve")
    watch.watch(PEAKS, LocalSystem, "largest_deflections")

    def stop(path: Path, _: float | None) -> None:
        paths[:] = [path]
        if len(path.points) == POINTS:
            raise KeyboardInterrupt

    keep_freed_memory()
    with one_thread():
        nonlinear_analysis(model, None, 0, None, stop, None)
        local = LocalSystem(model.system, model.system.structure(None), model.system.recovery(), model.backend)
        displacements = [point.displacement for point in paths[0].points[1:]]
        local.largest_deflections(displacements[:1])  # The first search makes the samples.
        watch.seconds[PEAKS] = 0
        local.largest_deflections(displacements)
    model.backend.close()

    iterations, size, held = watch.calls[FORCES], model.system.size, len(displacements[0])
    rows = {
        f"One rank of {options.ranks}, {size:,} unknowns": options.model,
        "---": "---:",
        "Unknowns held, with ghosts": f"{held:,}",
        "An iteration: its own elements": f"{1e3 * watch.seconds[FORCES] / iterations:.1f} ms",
        "An iteration: products with its own stiffness": f"{1e3 * watch.seconds[PRODUCTS] / iterations:.1f} ms",
        "An iteration: all else": f"{1e3 * watch.seconds[REPEATED] / iterations:.1f} ms",
        "A point: its peak": f"{1e3 * watch.seconds[PEAKS] / len(displacements):.1f} ms",
        "A point: its memory": f"{displacements[0].nbytes / 1e6:.2f} MB",
        "Peak memory": f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9:.2f} GB",
        "Iterations, and plastic strain reached": f"{iterations}, {paths[0].points[-1].plastic_strain:.2g}",
    }
    print("\n".join(f"| {name} | {value} |" for name, value in rows.items()))


if __name__ == "__main__":
    main()
