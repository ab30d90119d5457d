"""A full disk, a file system without locks, and a file that another program holds."""

import errno
import fcntl
import os
import resource
import subprocess
from pathlib import Path

import pytest
from helpers import GAMO, table_bytes, untimed, write_config


def with_room_for(size, *arguments, **options):
    """No file may grow past `size` bytes. A write then fails part of the way, as on a full disk."""

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True} | options
    done = subprocess.run([*GAMO, *arguments], preexec_fn=limit, **options)
    said = untimed(done.stderr)
    assert done.returncode in (1, 2) and said.startswith("Error: cannot write") and said.count("\n") == 1
    return said


def test_no_room_for_the_figures_loses_no_work(gamo, computed):
    gamo("run", write_config(algorithm="es"), "--out", "whole", "--ioh")
    computed.clear()
    assert "cannot write to out" in with_room_for(20_000, "run", "c.yaml", "--out", "out", "--ioh")
    assert Path("out/summary.csv").exists() and not Path("out/fitness.png").exists()
    gamo("run", "c.yaml", "--out", "out", "--ioh")
    assert computed == [] and table_bytes("out") == table_bytes("whole") and not Path("out/.gamo-work").exists()


@pytest.mark.parametrize("name", ["codes.png", "codes.pdf"])
def test_a_plot_that_does_not_fit_leaves_the_old_one(gamo, name):
    gamo("locality", "--bits", 3, "--plot", name)
    before = Path(name).read_bytes()
    assert name in with_room_for(3000, "locality", "--bits", "4", "--plot", name)
    assert os.listdir() == [name] and Path(name).read_bytes() == before


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("bits", ["5", "14"])
def test_output_that_does_not_fit(bits, unbuffered):
    with open("code.csv", "w") as file:
        environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
        assert "the output" in with_room_for(100, "table", "--bits", bits, "--rep", "sb", stdout=file, env=environment)


def test_init_leaves_nothing_behind_and_replaces_an_empty_file(gamo):
    assert "my_model.yaml" in with_room_for(100, "init", "my_model") and os.listdir() == []
    Path("my_model.yaml").touch()
    gamo("init", "my_model")
    assert "algorithm" in Path("my_model.yaml").read_text()


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks(gamo, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", refuse)
    printed = gamo("run", write_config(), "--no-plots").stderr
    assert "Warning: cannot lock results/c/.gamo.lock" in printed and "--out on a local disk" in printed
    assert table_bytes("results/c")


def test_a_table_that_a_spreadsheet_holds_open(gamo, monkeypatch, computed):
    gamo("run", write_config(), "--no-plots")
    expected, replace = table_bytes("results/c"), os.replace

    def as_on_windows(source, target):
        if Path(target).name == "summary.csv":
            raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", as_on_windows)
        printed = gamo("run", "c.yaml", "--no-plots", exits=1).stderr
    assert "cannot write results/c/summary.csv" in printed and "spreadsheet, close it" in printed
    computed.clear()
    gamo("run", "c.yaml", "--no-plots")
    assert computed == [] and table_bytes("results/c") == expected
