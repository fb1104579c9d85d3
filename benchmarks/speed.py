"""stiffplate's speed and memory beside its peers', as Markdown tables. It needs the extras `bench` and `mesh`, and ccx.

python benchmarks/speed.py [JOB...]

Each program runs on one thread. stiffplate's time is that of solve(load(file)) in a warm process, a Python peer's that
of building and solving its model, and CalculiX's that of its process on a deck already written. Times are CPU times,
the least of several runs, unless a table says otherwise. The exit status is 1 if an answer misses its accuracy.
"""

import argparse
import os
import platform
import subprocess
import sys
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path

import numpy as np
import sweep_speed
from contenders import CASES, Run, Setting, case_file, run
from measure import print_table, run_process
from races import RACES, recorded

import stiffplate
from platemodel.problem.plate import Problem

Row = Sequence[object]
EXAMPLE = Path(__file__).parents[1] / "examples" / "girder-web.toml"
COMMAND = Path(sys.executable).with_name("stiffplate")
MISSED = "MISSED"


def _time(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def _described(setting: Setting) -> str:
    return ", ".join(f"{key} {value}" for key, value in setting.items())


def _exact_compression() -> float:
    """The factor at k = 4."""
    case = stiffplate.load(CASES / "compression.toml")
    return 4 * Problem.rectangle(case).sigma_e / case.load.compression_x


def _error(found: Run, exact: float, accuracy: float) -> str:
    error = found.value / exact - 1
    return f"{error:+.1e}" + (f" {MISSED}" if abs(error) > accuracy else "")


def _in_turns(case: str, entries: list[tuple[str, Setting]]) -> list[Run]:
    """Each one's fastest run of three rounds, so that a slow spell of the machine does not fall on one alone."""
    rounds = [[run(program, case, setting) for program, setting in entries] for _ in range(3)]
    return [min(runs, key=lambda found: found.seconds) for runs in zip(*rounds, strict=True)]


def _race_rows(name: str) -> Iterator[Row]:
    if name == "argyris":
        # Here the mesh is given, and the accuracy is asked of stiffplate alone.
        title, case, accuracy = "Argyris LBA, 100 x 100 cells", "compression", 1e-5
        exact = _exact_compression()
        entries = [("scikit-fem", {"cells": 100}, exact, np.inf), ("stiffplate", {"mesh_size": 10}, exact, accuracy)]
    else:
        race, record = RACES[name], recorded()[name]
        title, case, accuracy = race.title, race.case, race.accuracy
        entries = [
            (program, record[program]["cheapest"], record[program]["converged"][-1]["value"], accuracy)
            for program in (race.peer.program, "stiffplate")
        ]
        if race.cautious:
            entries.insert(1, (race.peer.program, race.cautious, *entries[0][2:]))
        model = {key: value for key, value in entries[-1][1].items() if key == "model"}
        entries.insert(-1, ("stiffplate", {"tolerance": accuracy} | model, *entries[-1][2:]))
    runs = _in_turns(case, [entry[:2] for entry in entries])
    peers = [found for found, entry in zip(runs, entries, strict=True) if entry[0] != "stiffplate"]
    for number, ((program, setting, exact, allowed), found) in enumerate(zip(entries, runs, strict=True)):
        ratios = [f"{peer.seconds / found.seconds:.1f}" for peer in peers if program == "stiffplate"]
        if number == len(peers):
            ratios[0] = f"**{ratios[0]}**"
        job = "" if number else f"{title}, to {accuracy:g}"
        figures = _error(found, exact, allowed), _time(found.seconds), f"{found.megabytes:.0f}", "; ".join(ratios)
        yield job, program, _described(setting), *figures


def _converged_rows(names: list[str]) -> Iterator[Row]:
    for name in names:
        for program, record in recorded().get(name, {}).items():
            before, last = record["converged"]
            change = f"{last['value'] / before['value'] - 1:+.1e} from {_described(before['setting'])}"
            yield RACES[name].title, program, f"{last['value']:.6g}", _described(last["setting"]), change


def _wall_time(command: Sequence[str | Path], statuses: Sequence[int] = (0,)) -> str:
    processes = [run_process(command) for _ in range(5)]
    if any(process.status not in statuses for process in processes):
        raise RuntimeError(f"{command} failed:\n{processes[-1].output}")
    return _time(min(process.seconds for process in processes))


def _process_rows() -> Iterator[Row]:
    from peers import calculix

    # ccx ends with status 201 after printing its version.
    yield (
        "`stiffplate --help`, and `ccx -v`",
        _wall_time([COMMAND, "--help"]),
        _wall_time(["ccx", "-v"], (0, 201)),
    )
    yield "`stiffplate run examples/girder-web.toml`", _wall_time([COMMAND, "run", EXAMPLE]), ""
    for name, record in recorded().items():
        if "CalculiX" in record:
            with case_file(RACES[name].case, record["stiffplate"]["cheapest"]) as path:
                setting = record["CalculiX"]["cheapest"]
                peer = min(
                    calculix.solve(stiffplate.load(path), even_edges=False, **setting).process.seconds for _ in range(3)
                )
                yield (
                    f"{RACES[name].title}, at the cheapest settings",
                    _wall_time([COMMAND, "run", path]),
                    _time(peer),
                )


def _exponent(sizes: Sequence[float], values: Sequence[float]) -> float:
    return float(np.polyfit(np.log(sizes), np.log(values), 1)[0])


def _scaling_rows() -> Iterator[Row]:
    exact, idle = _exact_compression(), run("stiffplate", "compression", {"mesh_size": 125}, 0).megabytes
    sizes, times, memory = [], [], []
    for cells in (34, 58, 106, 182, 334):
        found = run("stiffplate with a solver clock", "compression", {"mesh_size": 1000 / cells}, patience=15)
        sizes.append(found.unknowns or 0)
        times.append(found.seconds)
        memory.append(found.megabytes - idle)
        figures = _time(found.seconds), f"{found.solver_share:.0%}", f"{found.megabytes:.0f}", f"{memory[-1]:.0f}"
        yield f"{found.unknowns:,}", _error(found, exact, 1e-5), *figures
    yield "fitted exponent", "", f"{_exponent(sizes, times):.2f}", "", "", f"{_exponent(sizes, memory):.2f}"


def _hardware() -> str:
    details = Path("/proc/cpuinfo").read_text().splitlines()
    processor = next((line.split(": ")[1] for line in details if line.startswith("model name")), platform.machine())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    names = ("numpy", "scipy", "numba")
    ccx = subprocess.run(["ccx", "-v"], capture_output=True, text=True).stdout.split()[-1]
    return (
        f"{processor}, {os.cpu_count()} cores, {memory:.0f} GB; load average {os.getloadavg()[0]:.1f} at the start.\n"
        f"stiffplate {stiffplate.__version__}, Python {platform.python_version()},"
        f" {', '.join(f'{name} {version(name)}' for name in names)}, CalculiX {ccx}."
    )


RACE_JOBS = (*RACES, "argyris")
OTHER_JOBS = {
    "process": ("Whole processes, by the clock", ("job", "stiffplate", "CalculiX"), _process_rows),
    "sweep": sweep_speed.JOB,
    "scaling": (
        "Scaling: Argyris LBA of a square plate",
        ("unknowns", "error in k", "time", "factorisations and solves", "peak MB", "MB above a small solve"),
        _scaling_rows,
    ),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    known = [*RACE_JOBS, *OTHER_JOBS]
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=", ".join(known))
    jobs = parser.parse_args().jobs or known
    if unknown := set(jobs) - set(known):
        parser.error(f"there is no job {', '.join(sorted(unknown))}")
    print(_hardware())
    printed: list[Row] = []
    if races := [job for job in jobs if job in RACE_JOBS]:
        header = ("job", "program", "setting", "error", "time", "peak MB", "times faster")
        printed += print_table("Beside the peers", header, (row for name in races for row in _race_rows(name)))
        header = ("job", "program", "value", "setting", "last change")
        print_table("The converged values that those errors refer to", header, _converged_rows(races))
    for job in jobs:
        if job in OTHER_JOBS:
            title, header, rows = OTHER_JOBS[job]
            printed += print_table(title, header, rows())
    return int(any(MISSED in str(cell) for row in printed for cell in row))


if __name__ == "__main__":
    sys.exit(main())
