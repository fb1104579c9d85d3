import html
import re
import subprocess
import sys
import tomllib

import pytest
from browser import chromium
from eurocode_cases import STRAIGHT, plate

import stiffplate

TITLE = '</title><script>document.title = "run"</script><img src="logo.png"> & {{ 7 * 7 }}'
PROBE = r"<b>$\bad{$</b> 板"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    case = plate(
        2000,
        title=TITLE,
        edges={"left": "clamped"},
        stiffeners=[{"y": 400, "section": {"shape": "flat", "h": 90, "t": 10}}],
        load={"compression_x": (120, -40), "shear": 25},
        probes={PROBE: (1000, 700)},
        analysis={"modes": 2, "tolerance": 0.01},
    )
    verification = stiffplate.check(case)
    return verification, stiffplate.write_report(verification.result, tmp_path_factory.mktemp("out"), verification)


@pytest.mark.slow
def test_in_a_browser(report, tmp_path):
    verification, (written, *plots) = report
    # Alone in a folder, so that it cannot lean on the files beside it.
    path = tmp_path / "report.html"
    path.write_bytes(written.read_bytes())
    with chromium(tmp_path / "profile") as page:
        page.open(path)
        assert page.evaluate("[document.title, document.querySelector('h1').textContent]") == [TITLE, TITLE]
        assert page.evaluate("document.querySelectorAll('script, b').length") == 0
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 500)") == [True] * (len(plots) - 2)
        asked = [
            check
            for check in verification.checks
            if check.limit_state in ("plastic limit", "buckling", "resistance by formula")
        ]
        assert page.evaluate("document.querySelectorAll('.check, .check-not-made').length") == len(asked)
        assert page.evaluate("document.body.innerText.match(/vibration|natural frequency/gi).length") == 1
        assert verification.conclusion in page.evaluate("document.body.innerText")
        # The text width of an A4 page: nothing may be cut off in print.
        page.call("Emulation.setEmulatedMedia", media="print")
        page.call("Emulation.setDeviceMetricsOverride", width=672, height=900, deviceScaleFactor=1, mobile=False)
        assert page.evaluate("document.documentElement.scrollWidth") <= 672
        requests = [event["request"]["url"] for event in page.seen("Network.requestWillBeSent")]
        assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
        assert page.seen("Log.entryAdded") == page.seen("Runtime.exceptionThrown") == []


def test_the_case_in_the_report_can_be_run_again(report):
    verification, paths = report
    text = re.search("<pre>(.*)</pre>", paths[0].read_text(encoding="utf-8"), re.DOTALL)[1]
    assert stiffplate.Case(**tomllib.loads(html.unescape(text))) == verification.result.case


def test_it_returns_what_it_wrote(report):
    paths = report[1]
    assert set(paths) == set(paths[0].parent.glob("[!.]*"))
    assert {"report.html", "plan.svg", "modes.png"} <= {path.name for path in paths}


@pytest.mark.parametrize(
    ("tables", "plot", "words"),
    [
        ({"load": {"compression_x": -10}}, "plan", "cannot buckle"),
        ({"load": {"shear": 10}, "analysis": {"type": "LA"}}, "fields", "Largest final deflection"),
        ({"analysis": {"type": "frequency", "mesh_size": 250}}, "modes", "Only one discretisation"),
        ({"load": {"shear": 1}, "dead_load": {"compression_x": 300}}, "plan", "unstable preload"),
        (
            {"edges": STRAIGHT, "load": {"compression_x": 150}, "analysis": {"type": "GNA", "mesh_size": 500}},
            "path",
            "Bifurcation",
        ),
    ],
)
def test_each_kind_of_result(tables, plot, words, tmp_path):
    paths = stiffplate.write_report(stiffplate.solve(plate(**tables)), tmp_path)
    assert plot in [path.stem for path in paths]
    assert words in paths[0].read_text(encoding="utf-8")


def test_a_result_without_its_fields(report, tmp_path):
    bare = stiffplate.Result.model_validate_json(report[0].result.model_dump_json())
    assert "modes.png" not in [path.name for path in stiffplate.write_report(bare, tmp_path)]


@pytest.mark.slow
def test_pyplot_is_not_imported():
    code = "import sys, stiffplate.output.report.page; sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
