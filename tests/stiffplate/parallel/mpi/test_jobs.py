"""Whole commands under a launcher: what they print and write, and how they end."""

import json
import shutil
import sys
from pathlib import Path

import pytest

import stiffplate
from stiffplate.cli import main
from stiffplate.io.case_file import case_text
from stiffplate.parallel.ranks import launched

EXAMPLES = Path(__file__).parents[4] / "examples"
WEB = EXAMPLES / "girder-web.toml"
COLLAPSE = EXAMPLES / "collapse.toml", "--set", "analysis.mesh_size=340"


def test_a_run_prints_and_writes_once_and_options_reach_the_solvers(mpi, tmp_path):
    options = "-eps_view -eigen_eps_ncv 23 -eps_ncv 17 -mat_mumps_icntl_7 6"
    done = mpi.run(2, "run", WEB, "--json", "--out", tmp_path, "--petsc", options, PETSC_OPTIONS="-log_view")
    assert done.returncode == 0, done.stderr
    result, serial = json.loads(done.stdout), stiffplate.solve(stiffplate.load(WEB))
    assert (result["solver"], result["ranks"], result["unknowns"]) == ("slepc", 2, serial.unknowns)
    assert result["load_factors"] == pytest.approx(serial.load_factors, rel=1e-8)
    assert result["cross_check"] is not None
    assert stiffplate.load_result(tmp_path).fields is not None and done.stderr.count("wrote") == 1
    log = " ".join(done.stderr.split())
    for words in ("type: krylovschur", "(ncv): 23", "type: mumps", "used after analysis): 6", "MatCholFctrNum"):
        assert words in log


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--set", "plate.t=-1"], "error: plate.t"),
        (["--set", "analysis.max_unknowns=10"], "error: analysis.max_unknowns"),
        (["--set", "analysis.max_unknowns=10", "--petsc", "-eps_ncv 20"], "error: analysis.max_unknowns"),
        (["--petsc", "-eps_type nonsense"], "error: PETSc"),
    ],
)
def test_bad_input_is_reported_once(mpi, words, message):
    done = mpi.run(2, "run", WEB, *words)
    assert (done.returncode, done.stdout, done.stderr.count(message)) == (2, "", 1), done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(("rank", "what", "status"), [(0, "input", 2), (2, "defect", 1)])
def test_an_error_on_one_rank_ends_the_job_with_its_message(mpi, rank, what, status):
    done = mpi.run(3, "command.py", f"{rank}:3:{what}", "run", *COLLAPSE)
    assert done.returncode == status
    assert f"error on rank {rank}: " in done.stderr and "planted fault" in done.stderr


def test_tasks_with_different_commands_refuse_to_start(mpi):
    done = mpi.run(2, "command.py", "0:0:none", "run", WEB, "--set", "plate.t=1{rank}")
    assert (done.returncode, done.stdout, done.stderr.count("STIFFPLATE_MPI=0")) == (2, "", 1), done.stderr


def test_scipy_under_several_ranks_runs_once_and_says_so(mpi):
    result = mpi.json(2, "run", WEB, "--json", "--set", "analysis.solver=scipy")
    assert (result["solver"], result["ranks"]) == ("scipy", 1)
    assert any("stood idle" in warning for warning in result["warnings"])


@pytest.mark.parametrize("ranks", [3, 5])
def test_a_sweep_gives_the_serial_table(mpi, tmp_path, ranks):
    table = mpi.json(ranks, "sweep", WEB, "--vary", "plate.t=8:14:7", "--json", "--out", tmp_path)
    serial = stiffplate.sweep(stiffplate.load(WEB), {"plate.t": range(8, 15)}, jobs=1)
    assert [row["load_factors.0"] for row in table["rows"]] == pytest.approx(serial.column("load_factors.0"), rel=1e-10)
    assert len((tmp_path / "sweep.csv").read_text().splitlines()) == 1 + 7


def test_load_cases_go_to_the_ranks_and_resume(mpi, tmp_path):
    (loads := tmp_path / "loads.csv").write_text("name,shear\nA,10\nB,40\nC,20\nD,5\n")
    for _ in range(2):
        document = mpi.json(3, "run", WEB, "--loads", loads, "--json", "--out", tmp_path / "out")
        critical = [row["load"]["shear"] * row["load_factors.0"] for row in document["load_cases"]]
        assert (document["worst_load_case"], critical) == ("B", pytest.approx([critical[0]] * 4, rel=1e-6))


def test_validate_judges_each_cell_once(mpi):
    cells = mpi.json(2, "validate", "3", "--json")["cells"]
    serial = stiffplate.validate("3", jobs=1).cells
    assert serial and [cell["computed"] for cell in cells] == pytest.approx([cell.computed for cell in serial])


def test_the_python_interface_on_all_ranks(mpi, tmp_path):
    done = mpi.run(2, "library.py", tmp_path)
    assert done.returncode == 0, done.stderr


def test_ranks_solve_on_their_own_communicators(mpi, tmp_path):
    done = mpi.run(3, "communicators.py", tmp_path)
    assert done.returncode == 0, done.stderr


def test_ranks_that_bring_different_work_are_refused(mpi, tmp_path):
    done = mpi.run(2, "disagreement.py", tmp_path)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("call", ["solve", "sweep"])
def test_two_threads_that_would_wait_for_each_other_end_the_job(mpi, call):
    done = mpi.run(2, "threads.py", call)
    assert done.returncode == 2 and "solved alone" in done.stdout and "two threads" in done.stderr, done.stderr


def test_a_solve_by_slepc_leaves_no_job_in_the_environment_of_children(mpi):
    done = mpi.run(None, "children.py")
    assert done.returncode == 0, done.stderr


def test_a_signal_at_the_end_of_an_analysis_stops_the_next(mpi):
    done = mpi.run(2, "signals.py")
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("solver", ["auto", "slepc"])
def test_ranks_that_ignore_their_launcher_each_run_the_command(mpi, solver):
    done = mpi.run(2, "run", WEB, "--set", f"analysis.solver={solver}", STIFFPLATE_MPI="0")
    assert done.returncode == 0 and done.stdout.count(stiffplate.load(WEB).title) == 2, done.stderr


@pytest.mark.parametrize(("mishap", "before", "after"), [("1:30:SIGTERM", 2, 3), ("1:30:SIGKILL", 2, None)])
def test_a_stopped_job_resumes_on_another_number_of_ranks(mpi, tmp_path, mishap, before, after):
    stopped = mpi.run(before, "command.py", mishap, "run", *COLLAPSE, "--out", tmp_path)
    assert stopped.returncode != 0 and (tmp_path / "checkpoint.npz").exists(), stopped.stderr
    if "SIGTERM" in mishap:
        assert stiffplate.load_result(tmp_path).status == "interrupted"
    whole = stiffplate.solve(stiffplate.load(COLLAPSE[0], {"analysis.mesh_size": 340}))
    result = mpi.json(after, "run", *COLLAPSE, "--out", tmp_path, "--resume", "--json")
    factors = [point["load_factor"] for point in result["path"]]
    assert factors == pytest.approx([point.load_factor for point in whole.path], rel=1e-7)
    assert result["ultimate"]["load_factor"] == pytest.approx(whole.ultimate.load_factor, rel=1e-7)


def test_ranks_resume_a_checkpoint_of_the_first_release_and_the_first_writes_the_fields(mpi, tmp_path):
    shutil.copy(Path(__file__).parent / "released" / "uniform.npz", tmp_path / "checkpoint.npz")
    changes = {"analysis.mesh_size": 500, "edges": {"all": {"support": "simple", "in_plane": "straight"}}}
    case = stiffplate.load(COLLAPSE[0], changes)
    (tmp_path / "case.toml").write_text(case_text(case), "utf-8")
    done = mpi.run(2, "run", tmp_path / "case.toml", "--out", tmp_path, "--resume")
    assert done.returncode == 0 and "earlier version" not in done.stderr, done.stderr
    result, whole = stiffplate.load_result(tmp_path), stiffplate.solve(case)
    assert result.ultimate.load_factor == pytest.approx(whole.ultimate.load_factor, rel=1e-7)
    assert result.fields.path_w == pytest.approx(whole.fields.path_w, abs=1e-4)


def test_a_launcher_of_another_mpi_library_is_refused(mpi):
    done = mpi.run(None, "run", WEB, PMI_SIZE="4", PMI_RANK="0")
    assert (done.returncode, done.stdout) == (2, "") and "repeat the whole job" in done.stderr


@pytest.fixture
def without_mpi(monkeypatch):
    for name in ("mpi4py", "petsc4py", "slepc4py"):
        monkeypatch.setitem(sys.modules, name, None)


def test_slepc_without_it_installed_says_how_to_install_it(without_mpi, capsys):
    assert main(["run", str(WEB), "--set", "analysis.solver=slepc"]) == 2
    assert "setup-debian-mpi.sh" in capsys.readouterr().err


@pytest.fixture(params=[0, 5])
def task_of_srun(request, without_mpi, monkeypatch):
    monkeypatch.setenv("SLURM_STEP_NUM_TASKS", "8")
    monkeypatch.setenv("SLURM_PROCID", str(request.param))


def test_without_mpi4py_every_task_refuses_to_repeat_the_job(task_of_srun, cli):
    status, out, err = cli("run", WEB)
    assert (status, out) == (2, "") and "setup-debian-mpi.sh" in err and "STIFFPLATE_MPI=0" in err


@pytest.mark.parametrize("words", [["--version"], ["run", "--help"], ["new"]])
def test_without_mpi4py_every_task_runs_what_solves_nothing(task_of_srun, cli, words):
    status, out, err = cli(*words)
    assert (status, err) == (0, "") and out


def test_a_task_can_ignore_its_launcher(task_of_srun, cli, monkeypatch):
    monkeypatch.setenv("STIFFPLATE_MPI", "0")
    result = cli("run", WEB, "--json").json()
    assert (result["status"], result["solver"]) == ("completed", "scipy")
    assert not any("rank" in warning for warning in result["warnings"])


def test_scipy_needs_no_mpi4py_under_a_launcher(task_of_srun, square):
    assert stiffplate.solve(square.replace({"analysis.solver": "scipy"})).status == "completed"


def test_anything_but_a_communicator_is_refused(square):
    with pytest.raises(stiffplate.CaseError, match="comm: must be"):
        stiffplate.solve(square, comm=2)


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"SLURM_NTASKS": 64, "SLURM_PROCID": 0}, (0, 1)),
        ({"SLURM_STEP_NUM_TASKS": 64, "SLURM_PROCID": 5}, (5, 64)),
        ({"SLURM_STEP_NUM_TASKS": 2, "SLURM_PROCID": 1, "PMI_SIZE": 64, "PMI_RANK": 40}, (40, 64)),
        ({"PMIX_RANK": 3}, (3, None)),
    ],
)
def test_launchers_are_recognised(monkeypatch, variables, expected):
    for name, value in variables.items():
        monkeypatch.setenv(name, str(value))
    assert launched() == expected


@pytest.mark.parametrize("who", ["all", "one", "apart"])
def test_ranks_keep_the_last_level_only_if_they_run_out_of_memory_together(mpi, tmp_path, square, who):
    (case := tmp_path / "case.toml").write_text(case_text(square))
    done = mpi.run(2, "shortage.py", who, "run", case, "--json")
    assert done.returncode == 1 and "out of memory" in done.stderr, done.stderr
    if who == "all":
        result = json.loads(done.stdout)
        assert (result["status"], result["ranks"]) == ("tolerance_not_met", 2)
        assert result["load_factors"][0] == pytest.approx(4, rel=1e-3)
    else:
        assert "error on rank" in done.stderr and not done.stdout
