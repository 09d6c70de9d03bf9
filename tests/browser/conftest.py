import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser import jupyter
from tests.browser.page import Lab


# Playwright runs an event loop of its own, which other tests in this process must not find.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        if jupyter.find_chromium(playwright) is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(jupyter.HOW_TO_GET_CHROMIUM)
        yield jupyter.launch(playwright)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with jupyter.lab_server(tmp_path_factory.mktemp("jupyter")) as server:
        yield server


@pytest.fixture
def lab(browser, server):
    """A tab of JupyterLab. The test fails on an error in the page, or on an outside request."""
    lab = Lab(browser, server)
    yield lab
    faults = list(lab.faults)
    lab.close()
    assert not faults


def pytest_itemcollected(item):
    item.add_marker(pytest.mark.browser)
