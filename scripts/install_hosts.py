"""Install what `make test-hosts` runs: an environment in .hosts for each group of hosts, and Firefox."""

import os
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

from scripts.find_chromium import succeeds

ROOT = Path(__file__).parent.parent


def install(name: str) -> None:
    """Our requirements and the group's are resolved together, so a conflict between them is an error."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    wanted = [*project["project"]["dependencies"], *project["dependency-groups"][f"hosts-{name}"]]
    folder = ROOT / ".hosts" / name
    if not folder.exists():
        venv.create(folder, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", str(folder / "bin/python"), "--disable-pip-version-check"]
    subprocess.run([*pip, "install", "--quiet", *wanted], check=True)


def has_firefox() -> bool:
    return any(map(shutil.which, ["firefox-esr", "firefox"]))


def main() -> None:
    for name in ("apps", "colab"):
        install(name)
    if not has_firefox() and os.geteuid() == 0 and succeeds("apt-get", "update", "-qq"):
        succeeds("apt-get", "install", "-y", "-qq", "--no-install-recommends", "firefox-esr")
    if not has_firefox():
        sys.exit("These tests need `firefox` on PATH (on Debian: apt-get install firefox-esr).")


if __name__ == "__main__":
    main()
