from contextlib import ExitStack
from functools import cache

import pytest

from tests.browser.harness import front_end, open_browser, open_page


@pytest.fixture(scope="package")
def browser():
    with open_browser() as browser:
        yield browser


@pytest.fixture(scope="package")
def servers(tmp_path_factory):
    """Starts each front end when it is first asked for."""
    with ExitStack() as stack:
        yield cache(lambda name: stack.enter_context(front_end(name, tmp_path_factory.mktemp(name))))


@pytest.fixture
def page(browser):
    with open_page(browser) as page:
        yield page
        assert page.problems == []
