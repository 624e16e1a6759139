"""The page in a real browser, without a network."""

import io
import shutil
from contextlib import contextmanager

import numpy as np
import pytest
import samples
from PIL import Image

import foamopt

pytestmark = pytest.mark.xdist_group("report")

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    driver = pytest.importorskip("playwright.sync_api", reason="needs playwright: pip install playwright")
    if (chromium := shutil.which("chromium")) is None:
        pytest.skip("needs chromium on the PATH")
    with driver.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@contextmanager
def opened(browser, report, script=""):
    """Fails on any error in the page, and on any request but that for the page itself."""
    faults = []
    with browser.new_context(offline=True, viewport={"width": 1000, "height": 900}) as context:
        page = context.new_page()
        page.add_init_script(script)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on(
            "request", lambda to: to.is_navigation_request() or to.url[:5] == "data:" or faults.append(to)
        )
        page.goto(report.as_uri())
        yield page
    assert faults == []


def picture(page, selector):
    return np.asarray(Image.open(io.BytesIO(page.locator(selector).screenshot())).convert("RGB")).astype(int)


def changed(before, after):
    return (np.abs(before - after).max(axis=-1) > 30).mean()


def section(page, name):
    return np.array(page.evaluate(f"document.getElementById('{name}').data[0].z"), dtype=float).T


def test_the_page_of_a_run_works(browser, shared_pad):
    results = foamopt.load_results(shared_pad / "results/run")
    objective = results.summary["objective"]
    with opened(browser, results.folder / "report.html") as page:
        assert page.inner_text("h1") == shared_pad.name
        gain = 100 * (objective["discrete"] / objective["reference"] - 1)
        assert page.inner_text("#headline") == f"+{gain:.1f}%"
        assert page.locator(".chart .main-svg:first-child").count() == page.locator(".chart").count() == 9

        still = picture(page, "#solid")
        assert changed(still, 255) > 0.1
        box = page.locator("#solid").bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 150, y + 30, steps=3)
        page.mouse.up()
        turned = picture(page, "#solid")
        assert changed(still, turned) > 0.05
        page.locator("#cut-0").press("End")
        uncut = picture(page, "#solid")
        assert changed(turned, uncut) > 0.01
        page.locator("input[name=material]").last.uncheck()
        assert changed(uncut, picture(page, "#solid")) > 0.05

        material = results.design().discrete.argmax(-1)
        saturation = results.simulation().states[""].saturation
        middle = picture(page, "#saturation-1")
        page.locator("#layer").press("Home")
        assert page.inner_text("#position") == "y = 1.25 cm"
        assert changed(middle, picture(page, "#saturation-1")) > 0.01
        assert np.array_equal(section(page, "material-1"), material[:, 0])
        page.locator("#section-controls").get_by_text("z", exact=True).click()
        page.locator("#layer").press("End")
        assert section(page, "saturation-1") == pytest.approx(saturation[..., -1], abs=0.0021)

        page.locator("#iteration").press("Home")
        assert page.inner_text("#design-caption").startswith("Iteration 0, ")
        names = np.array(results.design().materials)[results.history()[0].argmax(-1)]
        assert page.evaluate("byId('design-film').data[0].text") == names[:, 0].T.tolist()
        layout = picture(page, "#design-film")
        page.locator("#iteration").press("End")
        assert changed(layout, picture(page, "#design-film")) > 0.01
        assert page.evaluate("byId('convergence-0').layout.shapes.at(-1).x0") == max(results.history())


def test_a_solid_without_webgl_and_a_plane_own_mesh(browser, shared_pad, shared_elbow):
    no_webgl = """const get = HTMLCanvasElement.prototype.getContext;
        HTMLCanvasElement.prototype.getContext = function (kind, ...more) {
            return kind.includes("webgl") ? null : get.call(this, kind, ...more); };"""
    with opened(browser, shared_pad / "results/run/report.html", no_webgl) as page:
        assert page.is_visible("#still img") and not page.is_visible("#solid")
    with opened(browser, shared_elbow / "results/run/report.html") as page:
        assert not page.is_visible("#design")
        x, z = (np.array(page.evaluate(f"byId('material-1').data[0].{axis}")) for axis in "xy")
        assert len(x) == 18 and not ((x > 3) & (z > -2)).any()


def test_the_dam_is_drawn_with_its_slopes_and_its_film_plays(browser, shared_dam):
    with opened(browser, shared_dam / "report.html") as page:
        for panel in ("#material-0", "#saturation-0", "#film-0"):
            is_dam = (picture(page, f"{panel} .nsewdrag") < 245).any(axis=-1)
            assert is_dam[3].mean() == pytest.approx(4 / 22, abs=0.03)
            assert is_dam.mean() == pytest.approx(78 / (22 * 6), abs=0.02)
        first = picture(page, "#film-0")
        page.locator("#frame").press("End")
        assert changed(first, picture(page, "#film-0")) > 0.01
        page.locator("#material-0 .nsewdrag").hover(force=True)
        assert page.text_content("#material-0 .hovertext") == "clay"


def test_tetrahedra_are_cut_open_and_hidden_by_material(browser, tmp_path):
    with opened(browser, samples.simulate("vtu-is-not-the-mesh", tmp_path).folder / "report.html") as page:

        def area():
            total = 0
            for mesh in page.evaluate("byId('solid').data.filter((trace) => trace.i)"):
                a, b, c = (np.array([mesh[axis] for axis in "xyz"]).T[mesh[corner]] for corner in "ijk")
                total += np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
            return pytest.approx(total, rel=1e-3)

        assert area() != 10
        page.locator("#cut-0").press("End")
        assert area() == 10
        page.locator("input[name=material]").first.uncheck()
        assert area() == 2 + 4 * 1.2
        page.locator("input[name=material]").last.uncheck()
        assert area() == 0


def test_load_cases_are_chosen_on_the_page(browser, tmp_path):
    case = foamopt.new(tmp_path / "slice", "gravity_slice")
    results = foamopt.simulate(foamopt.load_case(case, ["flowDict.domain.cells=(10 1 20)"]))
    with opened(browser, results.folder / "report.html") as page:
        for name, state in results.simulation().states.items():
            page.locator("#section-controls").get_by_text(name).click()
            assert section(page, "saturation-0") == pytest.approx(state.saturation[:, 0], abs=0.0021)
