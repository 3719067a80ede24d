import pytest

from tests.browser.harness import open_browser, open_page


@pytest.fixture
def page():
    with open_browser() as browser, open_page(browser) as page:
        yield page
        assert page.problems == []
