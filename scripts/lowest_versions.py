"""Print each requirement of pyproject.toml, those of the extras too, at the lowest version that it allows.

They are exact, so bounds that cannot be installed together are an error. A resolver would move on to later versions.
"""

import re
import sys
import tomllib
from itertools import chain
from pathlib import Path

_LOWER_BOUND = re.compile(r"(?P<name>[^<>=;]+)>=(?P<version>[^,;]+)[^;]*(?P<marker>;.*)?")


def at_lowest(requirement: str) -> str:
    found = _LOWER_BOUND.fullmatch(requirement)
    if found is None:
        sys.exit(f"{requirement} in pyproject.toml needs a lower bound, written first, as in name>=1.2,<2.")
    return f"{found['name']}=={found['version']}{found['marker'] or ''}"


def main() -> None:
    text = (Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8")
    project = tomllib.loads(text)["project"]
    for requirement in chain(project["dependencies"], *project["optional-dependencies"].values()):
        print(at_lowest(requirement))


if __name__ == "__main__":
    main()
