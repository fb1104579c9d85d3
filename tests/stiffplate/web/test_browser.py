"""The page in headless Chromium, as an engineer uses it. Every test also fails on a console error, on a request to
another address, and on anything that the server complains of.
"""

import math
import os
import re
import shutil
import signal
from importlib.util import find_spec
from itertools import product

import pytest
from page_user import PATIENCE, User, expect

import stiffplate
from stiffplate.io.tables import shown

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--enable-unsafe-swiftshader"]
STILL = "<style>*, ::before, ::after { transition: none !important } .q-ripple { display: none }</style>"
SQUARE = "[plate]\na = 1000\nb = 1000\nt = 12\n[material]\nfy = 355\n[load]\ncompression_x = 355\n"
SINE = '[imperfection]\nshape = "sine"\namplitude = "b/200"\n'
THREE_BEAMS = "".join(f"[[stiffeners]]\ny = {y}\ngamma = 5\n" for y in (250, 500, 750))
EBPLATE = "\n".join(
    [
        "EBPlate - v2.01\nFirm # Ponts\nItem # âme\n#PLATE\nWidth 350 cm\nHeight 200 cm\nThickness 2 cm",
        "Young Modulus 210000 MPa\nPoisson Ratio 0.3",
        *(f"Edge {k} 0" for k in range(1, 5)),
        "#STIFFENING\nOrthotropic Plate = 0\nReferential 2\nNumber of stiffeners = 0\n#STRESSES",
        *(f"Longitudinal Stress {edge} {end} 100 MPa" for edge in ("Top", "Bottom") for end in ("Left", "Right")),
        *(f"{name} {edge} 0 MPa" for name in ("Transverse stress", "Patch Load Stress") for edge in ("Top", "Bottom")),
        "Shear stress 0 MPa\n#PARAMETERS\nComplexity : 1\nEffective width parameter : 10.000",
    ]
)
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def chromium(require):
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    require(program, "Chromium")
    require(find_spec("playwright"), "playwright")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def server(chromium, serving, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("page")) as server:
        yield server


@pytest.fixture(scope="module")
def tab(chromium, server):
    """One for all the tests, since loading the page is the slowest part of each."""
    context, faults = chromium.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(PATIENCE)
    ours = re.compile(rf"(blob:)?(http|ws)://127\.0\.0\.1:{server.port}/|data:")
    context.on("request", lambda request: ours.match(request.url) or faults.append(request.url))
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("weberror", lambda error: faults.append(str(error.error)))
    page = context.new_page()
    page.on("websocket", lambda socket: ours.match(socket.url) or faults.append(socket.url))
    # Without a graphics card, the frames of an animation take most of the tests' time.
    page.add_init_script(f"onload = () => document.head.insertAdjacentHTML('beforeend', '{STILL}')")
    page.goto(server.address)
    yield page, faults
    context.close()


@pytest.fixture
def user(tab, server):
    page, faults = tab
    user = User(page)
    user.go_to("Buckling")
    yield user
    user.field("title").fill("used")  # so that the next test can tell when its own case has opened
    found, faults[:] = list(faults), []
    assert found == []
    said = [line for line in server.errors.read_text().splitlines() if not line.startswith("compiling the")]
    assert said == ["Ctrl-C stops it."]


@pytest.fixture
def square_opened(user):
    user.open(SQUARE, "square")


def first_factor(path):
    return shown(stiffplate.solve(stiffplate.load(path)).load_factors[0])


@pytest.mark.usefixtures("square_opened")
def test_a_typed_web_gets_the_command_lines_factor(user, cli):
    web = stiffplate.Case(plate={"a": 2500, "b": 1800, "t": 14}, load={"compression_x": [-90, 120], "shear": 35})
    printed = dict(re.findall(r"^(\w[\w ]*?)  +(.*)$", cli("run", web).out, re.MULTILINE))
    for key, which, text in [
        ("plate.a", 0, "2500"),
        ("plate.b", 0, "1800"),
        ("plate.t", 0, "1"),
        ("load.compression_x", 0, "-90"),
        ("load.compression_x", 1, "120"),
        ("load.shear", 0, "35"),
    ]:
        user.field(key, which).fill(text)
    user.field("plate.t").press("End")
    user.page.keyboard.type("4")
    expect(user.factor()).to_have_text(printed["Load factor"])
    beside = ["Status", "completed", "Error estimate", printed["Error estimate"], "Model", re.compile("beam: .+")]
    expect(user.pane("buckling").locator(".facts").first.locator("> *")).to_have_text(beside)
    expect(user.page.get_by_role("img", name="The plate in plan")).to_contain_text("a = 2500")
    expect(user.pane("buckling").locator(".surface")).to_have_attribute("data-drawn", "true")


@pytest.mark.usefixtures("square_opened")
def test_an_added_stiffener_is_drawn_and_solved(user, tmp_path):
    user.press("Add stiffener")
    user.choose("stiffeners.0.section.shape", "tee")
    expect(user.field("stiffeners.0.section.flange_width")).to_be_visible()
    user.field("stiffeners.0.y").fill("400")
    expect(user.page.get_by_role("img", name="The cross-section")).to_contain_text("400600")
    expect(user.page.get_by_role("img", name="The section of stiffener 0")).to_contain_text("tee")
    saved = user.save(tmp_path / "saved.toml")
    (stiffener,) = stiffplate.load(saved).stiffeners
    assert (stiffener.y, stiffener.section.shape) == (400, "tee")
    expect(user.factor()).to_have_text(first_factor(saved))
    user.press("Remove stiffener 0")
    expect(user.factor()).to_have_text("0.30796")  # 4 sigma_e / 355


@pytest.mark.usefixtures("square_opened")
def test_an_error_stands_at_its_field_and_takes_the_answer_away(user):
    expect(user.factor()).to_be_visible()
    user.field("plate.t").fill("12 kN")
    expect(user.error_beside("plate.t")).to_contain_text("must be a length")
    expect(user.factor()).to_have_count(0)
    expect(user.pane("buckling").locator(".surface")).to_have_attribute("data-drawn", "false")
    expect(user.page.get_by_role("button", name="Save", exact=True)).to_be_disabled()
    user.field("plate.t").fill("12")
    expect(user.page.locator(".faulty")).to_have_count(0)
    # Only a collapse needs the yield stress.
    user.field("material.fy").fill("")
    user.go_to("Collapse")
    user.press("Run collapse")
    expect(user.error_beside("material.fy")).to_contain_text("is required")


def test_warnings_and_a_missed_tolerance_stand_beside_the_factor(user, tmp_path):
    text = SQUARE + "pressure = 0.01\n[analysis]\ntolerance = 1e-10\nrefinement_limit = 500\n"
    (tmp_path / "case.toml").write_text(text)
    result = stiffplate.solve(stiffplate.load(tmp_path / "case.toml"))
    assert result.warnings and result.status == "tolerance_not_met"
    user.open(text)
    expect(user.pane("buckling").locator(".doubtful .factor")).to_have_text(shown(result.load_factors[0]))
    expect(user.pane("buckling").locator(".bad")).to_have_text(result.message)
    expect(user.pane("buckling").locator(".warning")).to_have_text(list(result.warnings))


def test_a_collapse_grows_and_survives_a_reload_a_cancel_and_a_crash(user, server):
    user.open(SQUARE + SINE + "[analysis]\nmesh_size = 100\nstep_scale = 0.01\n")  # over a thousand steps
    user.go_to("Collapse")
    user.press("Run collapse")
    progress = user.pane("collapse").locator(".progress")
    expect(progress).to_contain_text("step")
    user.page.reload()
    expect(user.pane("collapse").locator(".chart")).to_contain_text("Load factor")
    expect(user.pane("collapse").locator(".chart")).to_contain_text("Largest deflection")
    user.press("Cancel")
    expect(user.pane("collapse")).to_contain_text("Cancelled")
    expect(user.pane("collapse").locator(".chart")).to_be_hidden()
    user.press("Run collapse")
    expect(progress).to_contain_text("step")
    for worker in server.workers():
        os.kill(worker, signal.SIGKILL)
    expect(user.pane("collapse")).to_contain_text("ended without an answer")
    expect(user.field("title")).to_have_value("opened")
    user.go_to("Buckling")
    user.field("plate.t").fill("24")
    expect(user.factor()).to_have_text("1.2318")


def test_a_collapse_load_shows_only_while_the_case_is_its_own(user, tmp_path):
    user.open(SQUARE + SINE + "[analysis]\nmesh_size = 500\n")
    user.go_to("Collapse")
    user.press("Run collapse")
    case = stiffplate.load(user.save(tmp_path / "saved.toml"), {"analysis.type": "GMNIA"})
    ultimate = shown(stiffplate.solve(case).ultimate.load_factor)
    expect(user.factor("collapse")).to_have_text(ultimate)
    expect(user.pane("collapse").locator(".chart")).to_contain_text("ultimate")
    user.field("plate.t").fill("13")
    expect(user.pane("collapse")).to_contain_text("The case has changed")
    expect(user.pane("collapse")).not_to_contain_text(ultimate)
    expect(user.pane("collapse").locator(".chart")).to_be_hidden()
    user.field("plate.t").fill("12")
    expect(user.factor("collapse")).to_have_text(ultimate)


def test_no_value_that_acts_on_an_answer_starts_out_of_sight(user):
    user.open(SQUARE + SINE + '[analysis]\nmodel = "beam"\nmesh_size = 500\n[check]\ngamma_M1 = 1.0\n')
    expect(user.field("check.gamma_M1")).to_be_visible()
    expect(user.field("imperfection.amplitude")).to_be_visible()
    expect(user.field("analysis.tolerance")).to_be_visible()
    user.go_to("Collapse")
    user.press("Run collapse")
    expect(user.pane("collapse")).to_contain_text(re.compile(r"Imperfection\s*sine with waves .*, amplitude b/200"))


def test_a_case_is_saved_whole_and_opens_again(user, tmp_path):
    text = SQUARE + '[edges]\nall = "clamped"\n[residual_stress]\nkind = "weld"\n[probes]\nmiddle = [500, 500]\n'
    user.open(text)
    expect(user.page.locator(".other-key")).to_contain_text(["residual_stress", "probes"])
    user.field("plate.t").fill("20")
    user.unfold("Edges")
    user.choose("edges.top.support", "simple")
    expect(user.page.locator(".caption")).to_contain_text("top simple")
    saved = user.save(tmp_path / "saved.toml")
    (tmp_path / "given.toml").write_text(text)
    changes = {"title": "opened", "plate.t": 20, "edges.top.support": "simple"}
    assert stiffplate.load(saved) == stiffplate.load(tmp_path / "given.toml", changes)
    user.press("Web")
    expect(user.field("plate.t")).to_have_value("16")
    user.upload("saved.toml", saved.read_bytes())
    expect(user.field("plate.t")).to_have_value("20")
    expect(user.factor()).to_have_text(first_factor(saved))
    assert user.save(tmp_path / "again.toml").read_text() == saved.read_text()


@pytest.mark.usefixtures("square_opened")
def test_an_ebplate_file_opens_and_a_refused_file_changes_nothing(user, tmp_path):
    (tmp_path / "web.ebp").write_bytes(EBPLATE.encode("latin-1"))
    user.upload("WEB.EBP", EBPLATE.encode("latin-1"))
    expect(user.field("title")).to_have_value("Ponts, âme")
    expect(user.factor()).to_have_text(first_factor(tmp_path / "web.ebp"))
    for content, complaint in [
        (SQUARE.replace("t = 12", "t = 12 mm"), "line 4"),
        ('[plate]\nt = 9\nmesh = "../web.msh"\n[load]\nshear = 1', "outside the folder"),
        ("#" * (4 * 2**20 + 1), "up to 4 MB"),
    ]:
        user.upload("bad.toml", content)
        expect(user.page.locator(".complaint")).to_contain_text(complaint)
    expect(user.field("plate.a")).to_have_value("3500")
    user.press("Undo")
    expect(user.field("title")).to_have_value("square")


def test_a_verdict_comes_with_what_the_command_line_says_beside_it(user, cli, tmp_path):
    rest = '[edges.all]\nin_plane = "straight"\n[analysis]\ntype = "GMNIA"\n'
    user.open(SQUARE.replace("x = 355", "x = 175") + SINE + rest)
    printed = cli("check", stiffplate.load(user.save(tmp_path / "saved.toml"))).out.splitlines()
    assert printed[-1].startswith("PASSED")
    user.go_to("Eurocode check")
    user.press("Run check")
    expect(user.page.locator(".verdict")).to_have_text(printed[-1])
    exceeded = [re.split("  +", line) for line in printed if "exceeded, does not govern" in line]
    rows = user.pane("check").locator("tr", has_text="exceeded, does not govern")
    assert exceeded
    expect(rows.locator("td")).to_have_text([cells[k] for cells in exceeded for k in (1, 0, 4, 5)])
    expect(user.pane("check")).to_contain_text(next(line for line in printed if line.startswith("Not asked for")))


def test_markup_stays_text_in_the_page_and_in_the_checks_report(user, tmp_path):
    title = "<img src=x onerror=alert(1)><b>{{ 6 * 7 }}</b> `${1}` </script>"
    user.open(SQUARE.replace("compression_x = 355", "compression_x = 100") + '[probes]\n"<i>p</i>" = [1, 1]\n')
    user.field("title").fill(title)
    user.field("plate.t").fill("<b>12</b>")
    expect(user.error_beside("plate.t")).to_contain_text('"<b>12</b>"')
    user.field("plate.t").fill("12")
    expect(user.page.locator(".case-title")).to_have_text(title)
    expect(user.page.locator(".other-key")).to_contain_text("<i>p</i>")
    user.go_to("Eurocode check")
    user.press("Run check")
    case = stiffplate.load(user.save(tmp_path / "saved.toml"))
    assert case.title == title
    expect(user.page.locator(".verdict")).to_have_text(stiffplate.check(case).conclusion)
    with user.page.context.expect_page() as opened:
        user.page.get_by_role("link", name="Open the report").click()
    expect(opened.value.locator("h1")).to_have_text(title)
    opened.value.close()
    assert user.page.locator("img, b").count() == 0
    user.unfold("Eurocode")
    user.field("check.gamma_M1").fill("1.5")
    expect(user.page.locator(".verdict")).to_have_count(0)


@pytest.mark.usefixtures("square_opened")
def test_no_answer_shows_while_the_server_cannot_hear_the_typing(user):
    expect(user.factor()).to_have_text("0.30796")
    user.page.evaluate("() => { window.socket.disconnect() }")
    expect(user.factor()).to_be_hidden()
    user.field("plate.t").fill("24")
    user.page.evaluate("() => { window.socket.connect() }")
    expect(user.factor()).to_have_text("1.2318")
    expect(user.factor()).to_be_visible()


def test_a_moment_of_4000_is_in_kilonewton_metres_and_fails_the_web(user, tmp_path):
    user.start_from("Web")
    expect(user.page.locator('[data-key="load.moment"]').first).to_contain_text("kNm")
    user.retype("load.moment", "4000")
    assert stiffplate.load(user.save(tmp_path / "saved.toml")).load.moment == 4e9
    user.go_to("Eurocode check")
    user.press("Run check")
    # M / W = 375 MPa, so that with the web's own 150 the edges are at one and a half times fy.
    expect(user.page.locator(".verdict")).to_contain_text("FAILED")


def test_a_decimal_comma_is_read_and_a_possible_thousands_mark_is_questioned(user, tmp_path):
    user.start_from("Web")
    user.retype("load.compression_x", "-150,5")
    user.retype("plate.a", "3.000")
    expect(user.error_beside("plate.a")).to_contain_text("write 3000 or 3")
    expect(user.page.locator(".faulty")).to_have_count(1)
    expect(user.pane("buckling")).not_to_contain_text("solving")
    user.retype("plate.a", "3,2 m")
    expect(user.page.get_by_role("img", name="The plate in plan")).to_contain_text("a = 3200")
    case = stiffplate.load(user.save(tmp_path / "saved.toml"))
    assert (case.plate.a, case.load.compression_x) == (3200, (-150.5, 150))


def test_a_long_buckling_analysis_can_be_cancelled(user):
    user.open(SQUARE + "[analysis]\nmesh_size = 8\nmodes = 100\n")
    user.press("Cancel")
    expect(user.pane("buckling")).to_contain_text("Cancelled")
    user.field("title").fill("renamed")
    expect(user.page.locator(".case-title")).to_have_text("renamed")
    expect(user.pane("buckling")).to_contain_text("Cancelled")
    user.open(SQUARE)
    expect(user.factor()).to_have_text("0.30796")


def test_ebplates_trapezoid_stays_the_same_on_a_thicker_plate(user, tmp_path):
    sizes = "".join(f"\nDimension {k} = {size}" for k, size in enumerate((15, 12.5, 7.5, 1.2), 1))
    trapezoid = "\nOrientation = 0\nLocation = 100\nGamma = 25.46\nTeta = 5.487\nDelta = 0.107\nType = 3" + sizes
    user.upload("web.ebp", EBPLATE.replace("stiffeners = 0", f"stiffeners = 1\n- Stiffener n 1 Active=1{trapezoid}"))
    expect(user.field("stiffeners.0.section.h")).to_have_value("150")
    thin = stiffplate.load(user.save(tmp_path / "thin.toml"))
    user.retype("plate.t", "30")
    expect(user.page.get_by_role("img", name="The cross-section")).to_contain_text("t = 30")
    thick = stiffplate.load(user.save(tmp_path / "thick.toml"))
    assert (thin.plate.t, thick.plate.t, thick.stiffeners) == (20, 30, thin.stiffeners)
    assert thick.stiffeners[0].section.shape == "trapezoid"


@pytest.mark.usefixtures("square_opened")
def test_undo_and_redo_reach_past_opened_files_a_starting_point_and_a_reload(user):
    user.retype("plate.t", "19.5")
    for title, t in (("first", 21), ("second", 22)):
        user.open(SQUARE.replace("t = 12", f"t = {t}"), title)
    user.press("Web")
    expect(user.field("plate.t")).to_have_value("16")
    user.page.reload()
    for t in ("22", "21", "19.5", "12"):
        user.press("Undo")
        expect(user.field("plate.t")).to_have_value(t)
    expect(user.factor()).to_have_text("0.30796")
    user.field("plate.t").focus()
    for keys, t in (("Control+y", "19.5"), ("Control+Shift+z", "21"), ("Control+z", "19.5")):
        user.page.keyboard.press(keys)
        expect(user.field("plate.t")).to_have_value(t)
    expect(user.field("plate.t")).to_be_focused()


def test_a_double_click_removes_one_stiffener_and_undo_brings_it_back(user):
    user.open(SQUARE + THREE_BEAMS)
    cross = user.page.get_by_role("button", name="Remove stiffener 0")
    cross.hover()
    for click in (1, 2):  # The second comes after the next stiffener has moved up.
        user.page.mouse.down(click_count=click)
        user.page.mouse.up(click_count=click)
        expect(user.field("stiffeners.0.y")).to_have_value("500")
    user.press("Undo")
    expect(user.field("stiffeners.0.y")).to_have_value("250")
    expect(user.field("stiffeners.2.y")).to_have_value("750")


def test_the_form_stays_in_place_and_keeps_the_focus(user):
    user.open(SQUARE + THREE_BEAMS)
    form, adder = user.page.locator(".form"), user.page.get_by_role("button", name="Add stiffener")
    form.evaluate("form => form.scrollTop = 350")
    adder.click()
    expect(user.field("stiffeners.3.y")).to_be_visible()
    expect(adder).to_be_focused()
    assert form.evaluate("form => form.scrollTop") == 350
    user.choose("stiffeners.2.section.shape", "tee")
    expect(user.field("stiffeners.2.section.flange_width")).to_be_visible()
    expect(user.page.locator('[data-key="stiffeners.2.section.shape"]:focus-within')).to_have_count(1)
    assert form.evaluate("form => form.scrollTop") == 350


def test_every_mistake_is_marked_at_its_field(user):
    user.open(SQUARE + THREE_BEAMS)
    mistakes = {
        "plate.t": ("-5", "greater than 0"),
        "material.fy": ("S355", "not a number"),
        "stiffeners.0.y": ("", "At y: is required"),
        "stiffeners.2.y": ("5000", "outside the plate"),
    }
    for key, (text, _) in mistakes.items():
        user.field(key).fill(text)
    for key, (_, message) in mistakes.items():
        expect(user.error_beside(key)).to_contain_text(message)
    expect(user.page.locator(".faulty")).to_have_count(4)


def test_every_mode_is_listed_and_a_narrow_window_keeps_the_factor_whole(user):
    user.open(SQUARE + "[analysis]\nmodes = 12\nmesh_size = 200\n")
    expect(user.page.locator(".modes button")).to_have_count(12)
    user.page.set_viewport_size({"width": 683, "height": 768})
    box = user.factor().bounding_box()
    user.page.set_viewport_size({"width": 1366, "height": 768})
    assert box["height"] < 50 and box["x"] + box["width"] < 683


def test_a_gmnia_without_an_imperfection_is_saved_with_the_standard_ones(user, tmp_path):
    user.open(SQUARE + '[analysis]\ntype = "LBA"\n')
    user.choose("analysis.type", "GMNIA")
    case = stiffplate.load(user.save(tmp_path / "saved.toml"))
    assert (case.analysis.type, [part.shape for part in case.imperfection]) == ("GMNIA", ["standard"])


@pytest.mark.usefixtures("square_opened")
def test_a_duplicated_tab_starts_from_a_copy_of_its_originals_case(user):
    # Like "Duplicate" in a tab's menu, this gives the new tab a copy of the session storage.
    with user.page.context.expect_page() as opened:
        user.page.evaluate("() => { window.open(location.href) }")
    twin = User(opened.value)
    expect(twin.field("title")).to_have_value("square")
    twin.field("plate.t").fill("24")
    expect(twin.factor()).to_have_text("1.2318")
    twin.page.close()
    expect(user.factor()).to_have_text("0.30796")


def test_a_box_is_typed_in_and_solved(user, tmp_path):
    user.start_from("Box")
    user.field("load.moment_y").fill("")  # With no load, nothing is solved on the way.
    corners = [(-300, 0), (300, 0), (300, 600), (-300, 600), (-300, 0)]
    for wall in range(4):
        user.field(f"member.walls.{wall}.t").fill("10")
        for point, axis in product((0, 1), (0, 1)):
            user.field(f"member.walls.{wall}.points.{point}.{axis}").fill(str(corners[wall + point][axis]))
    user.field("member.length").fill("1,2 m")
    user.field("member.walls.2.name").fill("deck")
    user.field("load.axial_force").fill("2400")
    # Each wall of a square tube buckles as a simply supported plate, here under 100 MPa.
    exact = 4 * math.pi**2 * 210000 / (12 * (1 - 0.3**2)) * (10 / 600) ** 2 / 100
    assert float(user.factor().inner_text()) == pytest.approx(exact, rel=0.01)
    expect(user.factor()).to_have_text(first_factor(user.save(tmp_path / "box.toml")))
    expect(user.page.locator(".member-section")).to_contain_text("deck")
    expect(user.pane("buckling").locator(".surface")).to_have_attribute("data-drawn", "true")

    user.go_to("Signature")
    user.press("Draw the curve")
    expect(user.pane("signature").locator(".chart")).to_contain_text("Half-wave [mm]")
    least = re.search(r"load factor (\S+) at a half-wave of ([\d.]+)", user.pane("signature").inner_text())
    assert [float(each) for each in least.groups()] == pytest.approx([exact, 600], rel=0.02)

    user.go_to("Export")
    user.press("Make the deck")
    deck = user.save(tmp_path / "box.inp", "Save the deck").read_text()
    assert deck == stiffplate.export_deck(stiffplate.load(tmp_path / "box.toml")).text


def test_a_member_gets_stiffeners_diaphragms_supports_and_loads(user, tmp_path):
    user.start_from("I-beam")
    user.field("member.length").fill("")  # Nothing is solved while it is missing.
    for button, key in [
        ("Add stiffener", "stiffeners.0.y"),
        ("Add diaphragm", "member.diaphragms.0"),
        ("Add support", "supports.0.x"),
        ("Add line load", "load.line_loads.0.force"),
    ]:
        user.press(button)
        expect(user.field(key)).to_be_visible()
    user.field("member.walls.0.name").fill("middle")
    expect(user.page.locator('[data-key="stiffeners.0.wall"]')).to_contain_text("middle")
    user.field("member.diaphragms.0").fill("2000")
    user.field("supports.0.x").fill("4000")
    user.field("load.line_loads.0.force", 1).fill("-80")
    user.field("member.length").fill("8000")
    case = stiffplate.load(user.save(tmp_path / "saved.toml"))
    assert (case.stiffeners[0].wall, case.stiffeners[0].y, case.member.diaphragms) == ("middle", 400, (2000,))
    assert (case.supports[0].x, case.supports[0].hold, case.load.line_loads[0].force) == (4000, ("y",), (0, -8e4))


@pytest.mark.usefixtures("square_opened")
def test_load_cases_are_pasted_from_a_spreadsheet_and_the_worst_is_shown(user):
    user.press("Paste load cases")
    cells = user.page.get_by_label("Load cases", exact=True)
    cells.fill("name\taxial_force\nlight\t1065\n")
    user.press("Use these load cases")
    expect(user.page.locator(".paste .field-error")).to_contain_text("has no unit")
    cells.fill("name\taxial_force [kN]\nlight\t1065,0\nheavy\t4260\n")  # 4260 kN is 355 MPa.
    user.press("Use these load cases")
    expect(user.field("load_cases.0.axial_force")).to_have_value("1065")
    expect(user.pane("buckling")).to_contain_text("The worst load case is heavy")
    expect(user.factor()).to_have_text("0.30796")
    expect(user.pane("buckling").locator("tr", has_text="light")).to_contain_text("1.2318")
    user.choose("load_case", "heavy")
    expect(user.field("load_cases.1.axial_force")).to_have_value("4260")
    user.go_to("Eurocode check")
    user.press("Run check")
    expect(user.page.locator(".verdict")).to_contain_text("FAILED")
    expect(user.pane("check").locator("tr", has_text="light")).to_contain_text("PASSED")
    user.press("Undo")
    expect(user.field("load.compression_x")).to_have_value("355")
