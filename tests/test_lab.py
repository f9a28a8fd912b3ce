"""A student's first minutes with a notebook, in JupyterLab and a real browser."""

import json
import os
import shutil

import pytest
from studies import process, wait_until

from lccmaint.shipped import notebook_path

BROWSER = os.environ.get("LCCMAINT_BROWSER") or shutil.which("chromium")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
pytestmark = pytest.mark.skipif(not BROWSER, reason="needs chromium on PATH, or LCCMAINT_BROWSER")


@pytest.fixture
def lab(tmp_path):
    """Notebook 01, opened for the first time and so untrusted."""
    from playwright.sync_api import sync_playwright

    shutil.copy(notebook_path("discounted_replacement"), tmp_path / "lesson.ipynb")
    folders = {f"JUPYTER_{x}_DIR": str(tmp_path / x) for x in ("CONFIG", "DATA", "RUNTIME")}
    folders |= {"JUPYTER_PREFER_ENV_PATH": "1", "IPYTHONDIR": str(tmp_path / "ipython")}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--expose-app-in-browser",
    ]
    options += ["--LabApp.news_url=", "--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    with (
        (tmp_path / "log").open("w") as log,
        process("-m", "jupyterlab", *options, cwd=tmp_path, env=os.environ | folders, stderr=log),
        sync_playwright() as playwright,
    ):
        files = (tmp_path / "RUNTIME").glob
        server = json.loads(
            wait_until(lambda: [f.read_text() for f in files("jpserver-*.json")])[0]
        )
        browser = playwright.chromium.launch(executable_path=BROWSER, args=QUIET)
        page = browser.new_page(viewport={"width": 1200, "height": 2400})
        page.set_default_timeout(90_000)
        page.goto(f"{server['url']}lab/tree/lesson.ipynb?token={server['token']}")
        yield page
        browser.close()


def run(page, *cells, edit=None):
    """Run these cells, after replacing some text in the parameters cell."""
    page.evaluate(
        """async ([cells, edit]) => {
            const panel = jupyterapp.shell.currentWidget;
            await panel.sessionContext.ready;
            const parameters = panel.content.widgets[1].model.sharedModel;
            if (edit) parameters.setSource(parameters.getSource().replace(...edit));
            for (const cell of cells) {
                panel.content.activeCellIndex = cell;
                await jupyterapp.commands.execute("notebook:run-cell").catch(() => {});
            }
        }""",
        [cells, edit],
    )


def test_a_student_sees_figures_moves_the_slider_and_is_told_of_mistakes(lab):
    cells = json.loads(notebook_path("discounted_replacement").read_bytes())["cells"]
    slider = next(n for n, cell in enumerate(cells) if "report.slider(" in "".join(cell["source"]))
    top = lab.locator(".jp-CodeCell", has_text="reserve_answer")
    top.get_by_text("Replace at an age of 12.2").wait_for()
    assert top.locator("img").evaluate("image => image.naturalWidth") > 500

    run(lab, *range(slider + 1), edit=["failure_cost = 100_000", "failure_cost = 300_000"])
    top.get_by_text("Replace at an age of 11.3").wait_for()
    picture = lab.locator(".jupyter-widgets img, img.jupyter-widgets")
    before = picture.get_attribute("src")
    lab.locator(".noUi-handle").press("ArrowRight")
    wait_until(lambda: picture.get_attribute("src") != before)

    run(lab, 1, slider - 2, edit=["300_000", "-5"])
    top.get_by_text("Out of date").wait_for()
    lab.get_by_text("this output is for the earlier values").wait_for()
    run(lab, 2)
    error = lab.locator("[data-mime-type='application/vnd.jupyter.stderr']").inner_text()
    assert error.startswith("InputError: failure_cost") and len(error.strip().splitlines()) == 1
