import shutil

import pytest
from starlette.testclient import TestClient

from jointlab.web.app import create_app
from jointlab.web.settings import Settings
from tests.needs import skip_unless_in_ci
from tests.web.serving import serving

QUIET_CHROMIUM = (
    "--disable-gpu --disable-quic --disable-background-networking --disable-component-update --disable-sync "
    # The address bar's pop-ups cost a second a window. This list replaces Playwright's, and so repeats some of it.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess,PaintHolding,"
    "AimEnabled,HttpsUpgrades,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PreconnectToSearch"
)


@pytest.fixture
def settings(tmp_path):
    return Settings(out=tmp_path / "datasets", jobs_in_process=False)


@pytest.fixture
def app(sqlite_lab, settings):
    return create_app(sqlite_lab, settings)


@pytest.fixture
def client(app):
    """The service over `sqlite_lab`, with no login."""
    with TestClient(app, base_url="http://localhost") as opened:
        yield opened


@pytest.fixture
def live(app):
    """The address of the same service, really listening."""
    with serving(app) as address:
        yield address


@pytest.fixture(scope="module")
def playwright():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as started:
        yield started


@pytest.fixture
def tab(live, tmp_path_factory, playwright):
    """A laptop's browser tab: `tab.goto("/specimens")`.

    The test fails on a request to anywhere else, and on a console error that it leaves in `tab.errors`.
    """
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        skip_unless_in_ci("there is no Chromium on PATH")
    # Only a profile on disk keeps plotly compiled from one page to the next.
    context = playwright.chromium.launch_persistent_context(
        tmp_path_factory.mktemp("profile"),
        executable_path=path,
        args=QUIET_CHROMIUM.split(),
        base_url=live,
        viewport={"width": 1366, "height": 768},
    )
    (page,) = context.pages
    page.errors, requested = [], []
    page.on("console", lambda message: message.type == "error" and page.errors.append(message.text))
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    context.on("request", lambda request: requested.append(request.url))
    yield page
    errors = list(page.errors)
    context.close()
    assert errors == []
    assert [url for url in requested if not url.startswith(f"{live}/")] == []
