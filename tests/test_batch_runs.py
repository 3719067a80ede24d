"""What a run on a server needs: results without a browser, a share of the cores, and a cache it can trust."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import stwidgets as stw
from stwidgets import cli
from stwidgets.base import work
from stwidgets.base.quota import cpu_quota
from tests.support import ROOT


def python(code, **environment):
    env = {**os.environ, "PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(Path("cache").resolve()), **environment}
    done = subprocess.run([sys.executable, "-B", "-c", code], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_save_writes_the_results_and_serves_nothing(monkeypatch, capsys):
    monkeypatch.setattr(cli, "serve", lambda *_: pytest.fail("It served."))
    stw.examples.load("columbus").frame().to_parquet("layer.parquet")
    given = ["explore", "layer.parquet", "--variable", "CRIME", "--save"]
    assert cli.main([*given, "out.csv", "--html", "out.html"]) == 0
    assert capsys.readouterr().out == "Wrote out.csv and out.html\n"
    wanted = stw.explore(stw.Dataset("layer.parquet"), "CRIME").results()
    assert pd.read_csv("out.csv")["p"].tolist() == pytest.approx(wanted["p"].tolist())
    assert cli.main([*given, "out.docx"]) == 2
    assert ".gpkg" in capsys.readouterr().err


V1 = {"cpu/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000\n"}, 2),
        ("0::/", {"cpu.max": "max 100000\n"}, None),
        ("0::/a/b", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "800000 100000"}, 3),
        ("5:memory:/x\n4:cpu,cpuacct:/docker/x", {**V1, "cpu/cpu.cfs_quota_us": "20000\n"}, 1),
        ("4:cpu,cpuacct:/", {**V1, "cpu/cpu.cfs_quota_us": "-1\n"}, None),
        ("junk", {"cpu.max": "1 0"}, None),
    ],
)
def test_quota_is_read_from_either_version_of_control_groups(tmp_path, groups, files, cores):
    for name, text in {"proc/self/cgroup": groups, **{f"sys/fs/cgroup/{k}": v for k, v in files.items()}}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cpu_quota(tmp_path) == cores


def test_threads_keep_within_the_quota(monkeypatch):
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(work, "cpu_quota", lambda: 3)
    assert work.thread_count() == 3


def test_set_num_threads_holds_on_other_threads_too():
    code = """
import numba
from concurrent.futures import ThreadPoolExecutor
from stwidgets.base.work import thread_count
print(thread_count())
for count in (3, 8):
    numba.set_num_threads(count)
    print(thread_count(), ThreadPoolExecutor().submit(thread_count).result())
"""
    assert python(code, NUMBA_NUM_THREADS="8") == ["8", "3", "3", "8", "8"]


def write_kernel(name, body, imports=""):
    Path(f"{name}.py").write_text(
        f"from stwidgets.base.compiled import compiled\n{imports}\n@compiled\ndef {name}():\n    return {body}\n"
    )


def test_cache_is_used_until_code_in_another_file_changes():
    write_kernel("inner", "1")
    write_kernel("middle", "inner.inner()", "import inner")
    write_kernel("outer", "middle()", "from middle import middle")
    call = "from outer import outer; print(outer(), len(outer.stats.cache_hits))"
    assert [python(call), python(call)] == [["1", "0"], ["1", "1"]]
    write_kernel("inner", "22")
    assert python(call) == ["22", "0"]


def test_cache_that_cannot_be_written_is_no_error_and_leaves_nothing_stale():
    call = "from kernel import kernel; print(kernel())"
    write_kernel("kernel", "1")
    assert python(call) == ["1"]
    write_kernel("kernel", "22")
    # As on a disk with room for the index, and none for the machine code.
    nearly_full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)); "
    assert [python(nearly_full + call), python(call)] == [["22"], ["22"]]
