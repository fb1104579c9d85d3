"""Buckling or collapse on several numbers of ranks: time by phase and memory per rank, as a Markdown table.

    python benchmarks/cluster.py [buckling | collapse] [--model shell] [--unknowns N] [--ranks 1 2] [--launcher mpiexec]

Run it with the Python of an environment that has PETSc, on a machine that is otherwise idle. Each rank uses one thread.
"""

import argparse
import json
import os
import resource
import shlex
import subprocess
import sys
import time
from typing import Any

from stopwatch import Stopwatch

import stiffplate

LENGTH, WIDTH, PANELS = 12600, 6000, 10
# With in-plane unknowns of degree four, an Argyris cell adds 9 + 32, and a facet 3 x 16 + 8.
UNKNOWNS_PER_CELL = {"beam": 41, "shell": 56}
UNKNOWNS = {"buckling": 1_000_000, "collapse": 200_000}
MESH, ASSEMBLY, HANDOVER = "Mesh and numbering", "Assembly", "Filling PETSc's matrices"
ANALYSIS, FACTORS, KRYLOV = "Ordering and analysis (MUMPS)", "Factorisations (MUMPS)", "Krylov-Schur, with its solves"
SOLVES, ELEMENTS, PEAKS = "Solves (MUMPS)", "Internal forces and tangents", "Peaks along the path"
RESULT, REST = "Describing the result", "Vectors and the rest"
SPREAD = {
    MESH: "no",
    ASSEMBLY: "yes",
    ELEMENTS: "yes",
    HANDOVER: "yes",
    ANALYSIS: "no",
    FACTORS: "yes",
    SOLVES: "yes",
    KRYLOV: "yes",
    PEAKS: "yes",
    RESULT: "no",
    REST: "partly",
}


def _cells_across(unknowns: int, model: str, length: float, width: float, panels: int, height: float) -> int:
    """The fewest that give this many unknowns. The walls of a shell model have cells too."""
    across, walls = panels, (panels - 1) * height * (model == "shell")
    while length * (width + walls) / width**2 * across**2 * UNKNOWNS_PER_CELL[model] < unknowns:
        across += panels
    return across


def deck(unknowns: int, model: str) -> stiffplate.Case:
    """A box girder's flange with nine flats."""
    flat, across = (
        stiffplate.Section(shape="flat", h=300, t=25),
        _cells_across(unknowns, model, LENGTH, WIDTH, PANELS, 300),
    )
    return stiffplate.Case(
        plate=stiffplate.Plate(a=LENGTH, b=WIDTH, t=14),
        stiffeners=[stiffplate.Stiffener(y=WIDTH * k / PANELS, section=flat) for k in range(1, PANELS)],
        load=stiffplate.Load(compression_x=200),
        analysis=stiffplate.Analysis(
            solver="slepc", model=model, modes=3, mesh_size=WIDTH / across, max_unknowns=10 * unknowns
        ),
    )


def panel(unknowns: int, model: str) -> stiffplate.Case:
    """One bay of such a flange with three flats, an overall and a local imperfection, to its collapse."""
    flat, across = stiffplate.Section(shape="flat", h=200, t=20), _cells_across(unknowns, model, 4200, 2400, 4, 200)
    return stiffplate.Case(
        plate=stiffplate.Plate(a=4200, b=2400, t=14),
        material=stiffplate.Material(fy=355, hardening=2100),
        edges={"all": stiffplate.Edge(support="simple", in_plane="straight", turns=False)},
        stiffeners=[stiffplate.Stiffener(y=600 * k, section=flat) for k in (1, 2, 3)],
        load=stiffplate.Load(compression_x=355),
        imperfection=[
            stiffplate.Imperfection(shape="sine", waves=(1, 1), amplitude=10),
            stiffplate.Imperfection(shape="sine", waves=(7, 4), amplitude=3),
        ],
        analysis=stiffplate.Analysis(
            type="GMNIA", solver="slepc", model=model, mesh_size=2400 / across, max_unknowns=10 * unknowns
        ),
    )


def watch_phases(watch: Stopwatch) -> None:
    from fem.assembly.compiled import structure
    from fem.blocks.system import BlockSystem
    from fem.plate.discretisation import PlateDiscretisation
    from fem.plate.system import PlateSystem
    from fem.shell.discretisation import ShellDiscretisation
    from fem.shell.system import ShellSystem
    from stiffplate.analyses.path.local import LocalSystem
    from stiffplate.driver import solve
    from stiffplate.driver.run import Run
    from stiffplate.linalg.petsc.backend import PetscBackend
    from stiffplate.linalg.petsc.factor import LinearSolver
    from stiffplate.linalg.petsc.layout import Layout

    watch.watch(MESH, solve, "choose")
    for discretisation, system in ((PlateDiscretisation, PlateSystem), (ShellDiscretisation, ShellSystem)):
        watch.watch(MESH, discretisation, "__init__", "system")
        watch.watch(MESH, system, "in_plane_force", "transverse_force")
        watch.watch(ASSEMBLY, system, "structure", "compression")
    watch.watch(ASSEMBLY, BlockSystem, "stiffness", "geometric")
    watch.watch(ELEMENTS, structure.CompiledStructure, "respond")
    watch.watch(ELEMENTS, structure.CompiledResponse, "packed_tangent")
    watch.watch(HANDOVER, Layout, "__init__", "matrix", "fill", "fits")
    watch.watch(FACTORS, LinearSolver, "factorise")
    watch.watch(SOLVES, LinearSolver, "solve")
    watch.watch(KRYLOV, PetscBackend, "largest_eigenvectors")
    watch.watch(PEAKS, LocalSystem, "largest_deflections")
    watch.watch(RESULT, Run, "result")


def measure(case: stiffplate.Case) -> None:
    """On each rank: solve the case through the public interface. The first prints what was measured."""
    from stiffplate.linalg.petsc.library import load, start
    from stiffplate.parallel.ranks import world

    start(world())
    mpi, library, _ = load()
    library.Log.begin()
    comm, solve, watch = mpi.COMM_WORLD, stiffplate.solve, Stopwatch(REST)
    watch_phases(watch)
    comm.Barrier()
    watch.charge()
    watch.seconds.clear()
    cpu = time.process_time()
    result = solve(case)
    watch.charge()
    busy = min(comm.allgather((time.process_time() - cpu) / sum(watch.seconds.values())))
    if result.status != "completed" or result.ranks != comm.size:
        raise SystemExit(f"the case was not solved on {comm.size} ranks: {result.message}")
    analysis = library.Log.Event("MatCholFctrSym").getPerfInfo()["time"]
    seconds = {**watch.seconds, ANALYSIS: analysis, FACTORS: watch.seconds[FACTORS] - analysis}
    memory = comm.gather(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024)
    if comm.rank == 0:
        factor = result.ultimate.load_factor if result.ultimate else result.load_factors[0]
        found = {"unknowns": result.unknowns, "factor": factor, "seconds": seconds, "memory": memory}
        print(json.dumps(found | {"factorisations": watch.calls[FACTORS], "busy": busy}))


def table(runs: dict[int, dict[str, Any]]) -> str:
    first = next(iter(runs.values()))
    totals = [sum(run["seconds"].values()) for run in runs.values()]
    peaks = [max(run["memory"]) for run in runs.values()]
    header = [f"{first['unknowns']:,} unknowns", "Spread", *(f"{n} rank{'s' * (n > 1)}" for n in runs)]
    rows = [header, ["---", "---", *["---:"] * len(runs)]]
    for phase, spread in SPREAD.items():
        if phase in first["seconds"]:
            rows.append([phase, spread, *(f"{run['seconds'][phase]:.1f} s" for run in runs.values())])
    rows += [
        ["**Total**", "", *(f"**{total:.1f} s**" for total in totals)],
        ["Speed-up", "", *(f"{totals[0] / total:.2f}" for total in totals)],
        ["Peak memory of the largest rank", "", *(f"{peak / 1e9:.2f} GB ({peak / peaks[0]:.0%})" for peak in peaks)],
        ["Peak memory of the smallest rank", "", *(f"{min(run['memory']) / 1e9:.2f} GB" for run in runs.values())],
        ["CPU time over wall time, least of any rank", "", *(f"{run['busy']:.0%}" for run in runs.values())],
        ["Factorisations", "", *(str(run["factorisations"]) for run in runs.values())],
        ["Load factor", "", *(f"{run['factor']:.9f}" for run in runs.values())],
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def estimate(runs: dict[int, dict[str, Any]], ranks: int = 64) -> str:
    """Amdahl's law on the phases that are not spread, and for memory a straight line in 1 / ranks."""
    (few, first), (many, last) = min(runs.items()), max(runs.items())
    total = sum(first["seconds"].values())
    serial = sum(first["seconds"][phase] for phase, spread in SPREAD.items() if spread == "no")
    best = serial + (total - serial) * few / ranks
    shared = (max(first["memory"]) - max(last["memory"])) / (1 / few - 1 / many)
    memory = max(last["memory"]) - shared * (1 / many - 1 / ranks)
    return (
        f"Estimate, not measured: {serial:.1f} s of the {total:.1f} s is not spread, so {ranks} ranks would take at"
        f" least {best:.1f} s, {total / best:.0f} times less, and the largest would need about {memory / 1e9:.1f} GB."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("analysis", nargs="?", choices=list(UNKNOWNS), default="buckling")
    parser.add_argument("--model", choices=list(UNKNOWNS_PER_CELL), default="beam")
    parser.add_argument("--unknowns", type=int, help="by default a million for buckling, and 200,000 for collapse")
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--launcher", default="mpiexec", help="followed by -n RANKS")
    parser.add_argument("--measure", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        case = deck if options.analysis == "buckling" else panel
        measure(case(options.unknowns or UNKNOWNS[options.analysis], options.model))
        return
    environment = os.environ | dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    runs = {}
    for ranks in sorted(set(options.ranks)):
        command = [*shlex.split(options.launcher), "-n", str(ranks), sys.executable, __file__, "--measure"]
        command += sys.argv[1:]
        output = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout
        runs[ranks] = json.loads(next(line for line in output.splitlines() if line.startswith("{")))
    print(table(runs))
    if len(runs) > 1:
        print(f"\n{estimate(runs)}")


if __name__ == "__main__":
    main()
