"""A function's finished calls are never lost, and never used once they are stale."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path, PurePosixPath, PureWindowsPath

import psutil
import pytest
from helpers import GAMO, table_bytes, wait_until, write_config

from gamo_cli.objective import rechecks, watching
from gamo_cli.objective.slow import chunks, planning, searches
from gamo_cli.objective.slow.value_log import sqlite_uri
from gamo_cli.workers import progress

# A test steers it through the file "extra.txt", whose text runs at each call, and which is no part of its code.
MODEL = """
import os, sys, time
from pathlib import Path
HERE = Path(__file__).parent
sys.path.insert(0, str(HERE / "lib"))
import far_helper
def cost(n{rng}):
    with open(HERE / "calls", "a") as calls:
        print(n, file=calls)
        count = calls.tell()
    exec((HERE / "extra.txt").read_text())
    return far_helper.value(n, float((HERE / "data.txt").read_text())){noise}
"""
HELPER = "def value(n, shift):\n    return abs(n - shift) if n % 10 == 3 else float('inf')\n"
PROBLEM = {"function": "m.py:cost", "variables": {"n": {"integer": [0, 999]}}, "vectorized": False}
JOB = {"algorithm": "ga", "problem": PROBLEM, "generations": 2, "runs": 5}
RUN = ["run", "c.yaml", "--no-plots", "--jobs", 1]

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


@pytest.fixture(autouse=True)
def project(in_empty_folder, monkeypatch):
    Path("project/lib").mkdir(parents=True)
    monkeypatch.chdir("project")
    monkeypatch.setattr(planning, "SLOW_SECONDS", 0)
    monkeypatch.setattr(chunks, "_CHUNK_SECONDS", 0.001)
    files = {"m.py": MODEL.format(rng="", noise=""), "lib/far_helper.py": HELPER, "data.txt": "300", "extra.txt": ""}
    for name, text in files.items():
        Path(name).write_text(text)
    write_config(**JOB)


@pytest.fixture
def calls_of(gamo):
    """Runs a command with this extra code, and returns the points that it evaluated and what it said."""

    def invoke(*flags, extra="", exits=0):
        Path("extra.txt").write_text(extra)
        Path("calls").write_text("")
        said = gamo(*RUN, *flags, exits=exits).stderr
        return Path("calls").read_text().split(), said

    return invoke


STOP = "if count > 1000: raise KeyboardInterrupt"
CHECKS = 35  # at most, before and after the work


def assert_carries_on(calls_of, before, *flags):
    after, said = calls_of(*flags)
    fresh, _ = calls_of(*flags, "--out", "fresh")
    assert table_bytes("results/c") == table_bytes("fresh") and not Path("results/c/.gamo-work").exists()
    assert len(after) <= len(fresh) - len(set(before)) + CHECKS and len(set(before)) > 3 * CHECKS
    assert "Carrying on" in said


@pytest.mark.parametrize("is_slow", [True, False])
@pytest.mark.parametrize("noise", ["", " + rng.random()"])
@pytest.mark.parametrize(
    ("file", "old", "new"), [("data.txt", "300", "600"), ("lib/far_helper.py", "== 3", "in (3, 4)")]
)
def test_a_change_that_the_trial_cannot_see_is_found(calls_of, monkeypatch, is_slow, noise, file, old, new):
    monkeypatch.setattr(planning, "SLOW_SECONDS", 0 if is_slow else 1e9)
    Path("m.py").write_text(MODEL.format(rng=", rng" * bool(noise), noise=noise))
    first, _ = calls_of(extra=STOP if is_slow else STOP.replace("1000", "2500"), exits=130)
    assert all(int(n) % 10 != 3 for n in first[:5])
    Path(file).write_text(Path(file).read_text().replace(old, new))
    assert "is not used" in calls_of()[1]
    calls_of("--out", "fresh")
    assert table_bytes("results/c") == table_bytes("fresh")


def test_a_helper_that_is_loaded_by_its_path_counts(calls_of):
    loading = (
        "import importlib.util as u\nspec = u.spec_from_file_location('far', HERE / 'lib/far_helper.py')\n"
        "spec.loader.exec_module(far_helper := u.module_from_spec(spec))"
    )
    Path("m.py").write_text(Path("m.py").read_text().replace("import far_helper", loading))
    calls_of(extra=STOP, exits=130)
    Path("lib/far_helper.py").write_text(HELPER.replace("== 3", "== 3 or n == 4"))
    assert "far_helper.py, which has changed" in calls_of()[1]


@pytest.mark.parametrize(("shift", "words"), [("300", "would hide a small change"), ("90000", "is not used")])
def test_noise_with_no_seed_hides_no_large_change(calls_of, shift, words):
    Path("m.py").write_text(MODEL.format(rng="", noise=" + os.urandom(1)[0] / 256"))
    Path("lib/far_helper.py").write_text("def value(n, shift):\n    return n + shift\n")
    calls_of(extra=STOP, exits=130)
    Path("data.txt").write_text(shift)
    said = calls_of()[1]
    assert words in said and ("Carrying on" in said) == (shift == "300")


def test_a_passing_fault_as_a_job_carries_on_costs_nothing(calls_of):
    flags = "--set", "problem.on_error=infeasible"
    calls_of(*flags, extra=STOP, exits=130)
    said = calls_of(*flags, extra="if count <= 12: raise OSError('warming up')")[1]
    assert "Carrying on" in said and "is not used" not in said


def test_a_project_may_move_away_from_a_helper(calls_of, tmp_path, monkeypatch):
    Path("lib").rename(tmp_path / "lib")
    Path("m.py").write_text(Path("m.py").read_text().replace('str(HERE / "lib")', repr(str(tmp_path / "lib"))))
    before, _ = calls_of(extra=STOP, exits=130)
    (tmp_path / "deeper").mkdir()
    monkeypatch.chdir((tmp_path / "project").rename(tmp_path / "deeper/project"))
    assert_carries_on(calls_of, before)


def test_a_passing_fault_in_the_last_check_costs_nothing(calls_of, monkeypatch):
    recheck = rechecks.recheck

    def recheck_with(extra):
        def steered_recheck(*arguments):
            Path("extra.txt").write_text(extra)
            return recheck(*arguments)

        monkeypatch.setattr(rechecks, "recheck", steered_recheck)

    recheck_with("Path('extra.txt').write_text(''); raise OSError('busy')")
    calls_of("--out", "once")
    recheck_with("raise OSError('down')")
    before, said = calls_of(exits=2)
    assert "down" in said and "carries on" in said
    assert "down" in calls_of(extra="raise OSError('down')", exits=2)[1]
    recheck_with("")
    assert_carries_on(calls_of, before)


@pytest.mark.parametrize("flag", [("--runs", 1), ("--seed", 2), ("--set", "problem=f1")])
def test_another_experiment_leaves_a_stopped_jobs_work(calls_of, flag):
    before, _ = calls_of(extra=STOP, exits=130)
    assert "still holds the work of a stopped job" in calls_of(*flag)[1]
    assert_carries_on(calls_of, before, "--force")


def test_the_project_may_be_renamed_and_auto_is_not_found_again(calls_of, tmp_path):
    write_config(**JOB | {"algorithm": {"name": "sa", "temperature": "auto"}, "generations": 5, "runs": 60})
    before, _ = calls_of(extra=STOP, exits=130)
    (tmp_path / "project").rename(tmp_path / "renamed")
    assert len(calls_of("--dry-run")[0]) <= 18
    assert_carries_on(calls_of, before[40:])


def test_a_rerun_that_allows_failures_keeps_the_calls_made(calls_of):
    failing = "assert n != " + calls_of("--out", "plain")[0][250]
    before, said = calls_of(extra=failing, exits=2)
    assert "on_error: infeasible" in said
    after, said = calls_of("--set", "problem.on_error=infeasible", extra=failing)
    assert len(set(before) & set(after)) <= CHECKS < len(before) / 5 and "AssertionError" in said


@pytest.mark.parametrize("is_slow", [True, False])
def test_a_saved_failure_stops_a_job_that_allows_none(calls_of, monkeypatch, is_slow):
    monkeypatch.setattr(planning, "SLOW_SECONDS", 0 if is_slow else 1e9)
    failing = "assert n != " + calls_of("--out", "plain")[0][30]
    stop = STOP if is_slow else STOP.replace("1000", "2500")
    calls_of("--set", "problem.on_error=infeasible", extra=f"{failing}\n{stop}", exits=130)
    assert "AssertionError" in calls_of(extra=failing, exits=2)[1]


def test_a_function_that_only_seemed_slow_leaves_the_slow_route(gamo, monkeypatch, computed):
    monkeypatch.setattr(planning, "SLOW_SECONDS", 2e-3)
    monkeypatch.setattr(searches, "_SECONDS_TO_A_SECOND_TIMING", 0)
    monkeypatch.setattr(searches, "_SECONDS_BETWEEN_SAVES", 0.02)
    Path("m.py").write_text(
        "import time\nbusy = iter([0.05] * 10)\ndef cost(n):\n    time.sleep(next(busy, 0))\n    return n"
    )
    gamo(*RUN, "--runs", 200, "--set", "problem.cache=false")
    assert computed


def test_one_pause_in_the_trial_does_not_make_a_function_slow(gamo):
    pause = "import time\npauses = iter([0.2])\ndef cost(x):\n    len(x) > 20 and time.sleep(next(pauses, 0))\n"
    Path("m.py").write_text(pause + "    return x[:, 0]")
    write_config(**JOB | {"problem": {"function": "m.py:cost", "bounds": [0, 1]}, "runs": 1000})
    assert "minutes" not in gamo(*RUN, "--dry-run").stdout


def test_a_call_that_takes_far_longer_is_named(calls_of, monkeypatch):
    monkeypatch.setattr(watching, "_LEAST_SECONDS", 0.3)
    point = calls_of("--out", "plain")[0][50]
    said = calls_of(extra=f"n == {point} and time.sleep(1.5)")[1]
    assert f"far longer than the others: 'cost' at n = {point}\n" in said


def start(*command):
    return subprocess.Popen(
        list(map(str, command)),
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
    )


@pytest.mark.parametrize("seconds", [0, 0.01])
def test_a_dead_workers_point_is_named(gamo, monkeypatch, seconds):
    monkeypatch.setattr(planning, "SLOW_SECONDS", 0 if seconds else 1e9)
    monkeypatch.setattr("gamo_cli.workers.dispatch._SECONDS_WORTH_A_POOL", 0)
    Path("extra.txt").write_text(
        f"time.sleep({seconds})\nif n % 100 == 42 and os.getpid() != {os.getpid()}: os._exit(0)"
    )
    assert "42\n" in gamo(*RUN, "--jobs", 2, exits=1).stderr.split("These calls were in flight:")[1]


def ended_by(extra):
    Path("extra.txt").write_text(extra)
    return subprocess.run(list(map(str, [*GAMO, *RUN])), capture_output=True, text=True, timeout=100)


@pytest.mark.parametrize("on_error", ["stop", "infeasible"])
@pytest.mark.parametrize("where", ["True", "count > 1000"])  # in the trial, and in the work
def test_a_function_that_ends_gamos_own_process_is_no_success(where, on_error):
    write_config(**JOB | {"problem": PROBLEM | {"on_error": on_error}})
    job = ended_by(f"if {where}: os._exit(0)")
    assert job.returncode == 2 and "m.py, line 11: the function 'cost' called os._exit(0)\nInput: n = " in job.stderr


def test_a_watchdog_thread_still_ends_the_process_and_as_a_failure():
    watchdog = "import threading; threading.Timer(0, os._exit, [0]).start(); time.sleep(300)"
    assert ended_by(watchdog).returncode == 1


@posix_only
def test_a_fork_of_the_functions_own_ends_as_it_asks():
    job = ended_by("if count < 9: Path('status').write_text(str(os.waitpid(os.fork() or os._exit(0), 0)[1]))")
    assert job.returncode == 0 and Path("status").read_text() == "0"


@posix_only
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    "call",
    ["os.system('sleep 300')", "import subprocess\ntry: subprocess.Popen(['sleep', '300']).wait()\nexcept: pass"],
)
def test_sigterm_ends_the_functions_own_processes(jobs, call):
    Path("extra.txt").write_text(
        "time.sleep(0.01)\nif count > 200:\n" + "".join(f"  {line}\n" for line in call.split("\n"))
    )
    with start(*GAMO, *RUN, "--jobs", jobs) as job:

        def sleepers():
            return [child for child in psutil.Process(job.pid).children(True) if child.name() == "sleep"]

        wait_until(sleepers)
        waiting = sleepers()
        job.terminate()
        said = job.communicate(timeout=100)[1]
    assert (job.returncode, said.replace("Killed\n", "")) == (  # the function's shell may report its child's end
        143,
        "\nStopped by SIGTERM. The same command carries on from the finished work.\n",
    )
    wait_until(lambda: not any(child.is_running() and child.status() != psutil.STATUS_ZOMBIE for child in waiting))


@posix_only
def test_ctrl_c_is_no_success_under_a_handler_that_exits():
    Path("extra.txt").write_text("count > 200 and time.sleep(300)")
    script = "import signal, sys, gamo_cli\nsignal.signal(2, lambda *_: sys.exit())\ngamo_cli.run('c.yaml', jobs=1)"
    with start(sys.executable, "-c", script) as job:
        wait_until(lambda: Path("calls").exists() and Path("calls").stat().st_size > 200)
        time.sleep(0.1)
        job.send_signal(signal.SIGINT)
        assert "Interrupted" in job.communicate(timeout=100)[1] and job.returncode != 0


def test_a_batch_log_gets_plain_lines_of_progress(calls_of, monkeypatch):
    monkeypatch.setattr(progress, "_SECONDS_TO_THE_FIRST_LINE", 0)
    said = calls_of()[1]
    assert said.startswith("c: ") and "% after 00:0" in said and "\r" not in said and said.count("\n") < 40
    assert calls_of("--quiet")[1] == ""


def test_sqlite_gets_a_windows_share_with_no_host():
    assert sqlite_uri(PureWindowsPath(r"\\server\share\a b.sqlite")) == "file:////server/share/a%20b.sqlite"
    assert sqlite_uri(PureWindowsPath(r"C:\a#?.sqlite")) == "file:///C:/a%23%3F.sqlite"
    assert sqlite_uri(PurePosixPath("/a/100%")) == "file:///a/100%25"


def test_a_model_in_a_local_code_page_needs_no_link_and_prints_any_choice():
    text = "# été\nimport os\ndef cost(c):\n    return int(os.path.getsize(os.path.dirname(__file__) + '/data.txt'))"
    Path("m.py").write_text(text, encoding="cp1252")
    write_config(problem={"function": "m.py:cost", "variables": {"c": {"choice": ["钢", "铁"]}}})
    script = "import os, sys\ndel os.symlink\nsys.stdout.reconfigure(encoding='cp1252')\n"
    script += "from gamo_cli.commands import main\nmain()"
    printed = subprocess.run([sys.executable, "-c", script, *map(str, RUN)], capture_output=True, check=True).stdout
    assert "'钢', '铁'" in printed.decode() and "best found: 3 " in printed.decode()
