"""Make sure that the browser tests have a Chromium, or stop and say what to install."""

import os
import shutil
import subprocess
import sys

from playwright.sync_api import Error, sync_playwright


def on_path() -> str | None:
    return next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)


def playwright_has_one() -> bool:
    with sync_playwright() as playwright:
        try:
            playwright.chromium.launch().close()
        except Error:
            return False
    return True


def succeeds(*command: str) -> bool:
    environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    try:
        return subprocess.run(command, env=environment, timeout=900).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


def main() -> None:
    if on_path() or playwright_has_one():
        return
    if succeeds(sys.executable, "-m", "playwright", "install", "--only-shell", "chromium") and playwright_has_one():
        return
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    if is_root and succeeds("apt-get", "update", "-qq"):
        succeeds("apt-get", "install", "-y", "-qq", "chromium", "fonts-liberation")
    if not on_path():
        sys.exit(
            "The browser tests need Chromium. Put `chromium` on PATH (on Debian: apt-get install chromium), "
            "or run: .venv/bin/python -m playwright install --with-deps chromium"
        )


if __name__ == "__main__":
    main()
