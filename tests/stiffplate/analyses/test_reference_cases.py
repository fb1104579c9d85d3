"""Cases whose first lines give an independent answer and its source."""

import re
from pathlib import Path

import pytest

import stiffplate

CASES = sorted((Path(__file__).parent / "cases").rglob("*.toml"))
SLOW = {("large-deflection-straight", "dkt"), ("plastic-strip", "dkt")}
SLOW |= {(name, "argyris") for name in ("trough-deck", "trough-panel-collapse", "girder-patch-collapse")}
SLOW |= {(name, "argyris") for name in ("box-girder", "box-stub-column", "welded-column")}
RUNS = [
    pytest.param(path, method, id=f"{path.stem}-{method}", marks=[pytest.mark.slow] * ((path.stem, method) in SLOW))
    for path in CASES
    for method in (re.findall(r"^# methods: (.*)", path.read_text(), re.M) or ["argyris"])[0].split()
]


@pytest.mark.parametrize(("path", "method"), RUNS)
def test_reference_case(path, method):
    result = stiffplate.solve(stiffplate.load(path, {"analysis.method": method}))
    assert result.status == "completed"
    if result.case.analysis.mesh_size is None:
        assert result.error_estimate <= result.case.analysis.tolerance
    messages = re.findall(r"^# expect message: (.*)", path.read_text(), re.M)
    values = re.findall(r"^# expect (\S+) ([=>]) (\S+)(?: within (\S+)%)?", path.read_text(), re.M)
    assert messages or values
    for pattern in messages:
        assert re.search(pattern, " ".join(result.warnings))
    for key, sign, expected, percent in values:
        value = result.model_dump()
        for part in key.split("."):
            value = value[int(part) if part.isdigit() else part]
        if sign == ">":
            assert value > float(expected)
            continue
        # DKT refines to five times the tolerance of the others.
        allowed = max(3 * float(percent), 1) if method == "dkt" else float(percent)
        assert value == pytest.approx(float(expected), rel=allowed / 100)
