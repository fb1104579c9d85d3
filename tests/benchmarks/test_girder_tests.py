"""The comparison with girder tests, on invented rows."""

from importlib import import_module
from pathlib import Path

import pytest

PATCHES = """\
# One sound row, one that is flagged, and one whose stiffener lies off the web.
id,tw,a,hw,fyw,tf,bf,fyf,ss,b1,tst,bst,F_test,flag
sound,5,400,400,300,10,100,280,100,0,0,0,900,
flagged,5,400,400,300,10,100,280,0,0,0,0,200,ss_zero
impossible,5,400,400,300,10,100,280,100,900,5,40,200,
"""
SHEAR = """\
specimen,h,a,tw,bf,tf,Ew,fyw,fuw,eps_uw,fyf,w0,V_test
stocky,410,400,6,150,10,210000,300,400,0.2,300,0.5,416
"""


@pytest.mark.slow
def test_every_unflagged_row_is_reported_and_a_second_run_resumes(tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    script = import_module("girder_tests")
    monkeypatch.setattr(script, "ANALYSIS", {"type": "GMNIA", "mesh_size": 200})
    monkeypatch.chdir(tmp_path)
    Path("patches.csv").write_text(PATCHES)
    Path("shear.csv").write_text(SHEAR)
    arguments = ["patches.csv", "shear.csv", "--journal", "journal.jsonl", "--figure", "plot.png"]

    script.main(arguments)
    printed = capsys.readouterr().out
    figures, outliers, failures = printed.split("###")[1:]
    table = {cells[0]: cells[1:] for cells in (line[2:-2].split(" | ") for line in figures.splitlines())}
    assert (table["all"][0], table["all"][-1]) == ("3", "1")
    # The stocky web yields in shear, at 400 * 6 * 300 / sqrt(3) = 416 kN.
    assert float(table["shear"][1]) == pytest.approx(1, abs=0.07)
    assert "| sound |" in outliers
    assert "| impossible | error | CaseError" in failures
    assert Path("plot.png").stat().st_size

    with Path("journal.jsonl").open("a") as journal:
        journal.write('{"key": "cut sh')
    monkeypatch.setattr(script, "compute", lambda specimen: pytest.fail(f"{specimen.name} was computed again"))
    script.main(arguments)
    assert capsys.readouterr().out == printed
