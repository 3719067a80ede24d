"""A container's CPU quota, which the count of cores does not show."""

import math
from functools import cache
from pathlib import Path, PurePosixPath


@cache
def cpu_quota(root: Path = Path("/")) -> int | None:
    """The tightest quota of this process's control group and those above it, in cores, rounded up."""
    shares = []
    for line in _text(root / "proc/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        # Version 2 names no controllers. In a container, the top of the mount may be the group itself.
        files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        group = PurePosixPath(path.lstrip("/"))
        for each in (group, *group.parents):
            folder = root / "sys/fs/cgroup" / ("cpu" if controllers else "") / each
            match " ".join(_text(folder / name) for name in files).split():
                case [quota, period] if quota.isdecimal() and period.isdecimal() and int(period):
                    shares.append(int(quota) / int(period))
    return max(1, math.ceil(min(shares))) if shares else None


def _text(file: Path) -> str:
    try:
        return file.read_text(errors="replace")
    except OSError:
        return ""
