"""How many workers a job gets if it is given no --jobs."""

import builtins
import io
import os

import pytest

from gamo_cli.workers.pool import usable_cores

CGROUP = "/sys/fs/cgroup/"


@pytest.fixture
def cgroup_files(monkeypatch):
    """Pretend to be on a machine of 64 cores, and return its cgroup files by name, for a test to fill in."""
    files = {}
    real_open = open
    real_exists = os.path.exists

    def fake_open(path, *arguments, **options):
        if str(path).startswith(CGROUP):
            return io.StringIO(files[path.removeprefix(CGROUP)])
        return real_open(path, *arguments, **options)

    def fake_exists(path):
        if str(path).startswith(CGROUP):
            return path.removeprefix(CGROUP) in files
        return real_exists(path)

    monkeypatch.setattr(builtins, "open", fake_open)
    monkeypatch.setattr(os.path, "exists", fake_exists)
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: range(64), raising=False)
    monkeypatch.delenv("SLURM_CPUS_PER_TASK", raising=False)
    monkeypatch.delenv("LOKY_MAX_CPU_COUNT", raising=False)
    return files


@pytest.mark.parametrize(
    ("files", "environment", "cores"),
    [
        ({"cpu.max": "400000 100000"}, {}, 4),
        ({"cpu.max": "150000 100000"}, {}, 2),
        ({"cpu/cpu.cfs_quota_us": "300000", "cpu/cpu.cfs_period_us": "100000"}, {}, 3),
        ({}, {"LOKY_MAX_CPU_COUNT": "5"}, 5),
        ({}, {"SLURM_CPUS_PER_TASK": "3"}, 3),
        ({}, {"SLURM_CPUS_PER_TASK": "0"}, 1),
        ({"cpu.max": "400000 100000"}, {"SLURM_CPUS_PER_TASK": "3"}, 3),
        ({"cpu.max": "400000 100000"}, {"SLURM_CPUS_PER_TASK": "16"}, 4),
        ({"cpu.max": "max 100000"}, {"SLURM_CPUS_PER_TASK": "16"}, 16),
        ({}, {"LOKY_MAX_CPU_COUNT": "many", "SLURM_CPUS_PER_TASK": "16"}, 16),
    ],
)
def test_the_default_jobs_follow_the_lowest_limit(cgroup_files, monkeypatch, files, environment, cores):
    cgroup_files.update(files)
    for variable, value in environment.items():
        monkeypatch.setenv(variable, value)
    assert usable_cores() == cores


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="no CPU affinity here")
def test_the_default_jobs_follow_the_affinity():
    allowed = os.sched_getaffinity(0)
    cores = usable_cores()
    try:
        os.sched_setaffinity(0, {min(allowed)})
        assert usable_cores() == 1
    finally:
        os.sched_setaffinity(0, allowed)
    assert usable_cores() == cores <= len(allowed)
