import errno
import json
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest
from helpers import ROOT, read, run, table_bytes, untimed, write_config

import gamo_cli
from gamo_cli.storage import folder as folder_module
from gamo_cli.storage.differences import differences
from gamo_cli.storage.folder import open_folder

OUT = Path("results/c")
STORED = ROOT / "tests/stored/format-1"


@pytest.fixture
def run_command(gamo):
    return lambda *flags, exits=0, **config: gamo("run", write_config(**config), "--no-plots", *flags, exits=exits)


def test_a_run_prints_a_table_and_writes_every_file(gamo):
    result = gamo("run", write_config(algorithm="es"))
    assert "95% intervals" in result.stdout and str(OUT) in result.stdout and untimed(result.stderr) == ""
    manifest = json.loads((OUT / "manifest.json").read_text())
    figures = {
        f"{stem}.{kind}"
        for stem in ("fitness", "at_optimum", "distance_to_optimum", "online")
        for kind in ("png", "pdf")
    }
    assert set(manifest["files"]) == {"summary.csv", "curves.csv", "runs.csv", "config.yaml", *figures}
    assert {path.name for path in OUT.iterdir()} - {".gamo.lock"} == {"manifest.json", *manifest["files"]}
    assert (manifest["format_version"], manifest["seed"]) == (1, 0) and manifest["seconds"] > 0
    assert manifest["software"]["gamo"] == gamo_cli.__version__


def test_quiet_prints_nothing(run_command):
    assert run_command("--quiet", algorithm="es").output == ""


def test_the_same_experiment_again_is_fine_and_the_stored_config_repeats_it(gamo, run_command):
    run_command()
    first = table_bytes(OUT)
    run_command()
    gamo("run", OUT / "config.yaml", "--out", "again", "--no-plots")
    assert first == table_bytes(OUT) == table_bytes("again")
    gamo("run", OUT / "config.yaml", "--out", OUT, "--no-plots")


def test_a_cell_does_not_depend_on_the_other_cells_but_on_the_seed():
    config = {"problem": "f1", "generations": 5, "runs": 20}
    alone = run(algorithm="ga", **config).runs
    among = run(algorithm=["es", "ga"], representations=["brg", "sb"], **config).runs
    pd.testing.assert_frame_equal(alone, among.tail(20).reset_index(drop=True))
    assert not alone.equals(run(algorithm="ga", seed=2, **config).runs)


def test_a_different_experiment_is_refused_with_what_differs(run_command):
    run_command()
    before = table_bytes(OUT)
    message = run_command("--runs", 41, "--set", "problem.target=3", exits=2).stderr
    assert all(
        part in message for part in ("runs: was 40, now 41", "problem.target: was 31, now 3", "--out", "--force")
    )
    assert table_bytes(OUT) == before


def test_force_removes_gamos_stale_files_and_no_others(gamo, run_command):
    run_command("--ioh")
    gamo("compare", OUT)
    for name in ("notes.txt", "mine.png", "ioh/mine.csv"):
        (OUT / name).write_text("mine")
    run_command("--force", save_runs=False)
    left = {path.relative_to(OUT).as_posix() for path in OUT.rglob("*") if path.is_file()} - {".gamo.lock"}
    assert left == {
        "summary.csv",
        "curves.csv",
        "config.yaml",
        "manifest.json",
        "notes.txt",
        "mine.png",
        "ioh/mine.csv",
    }


@pytest.mark.parametrize("name", ["summary.csv", "config.yaml", "manifest.json"])
def test_someone_elses_file_is_never_replaced(run_command, name):
    OUT.mkdir(parents=True)
    (OUT / name).write_text('{"mine": 1}')
    assert name in run_command("--force", exits=2).stderr
    assert (OUT / name).read_text() == '{"mine": 1}'


def test_a_manifest_cannot_reach_outside_its_folder(run_command):
    run_command()
    Path("precious").write_text("mine")
    manifest = json.loads((OUT / "manifest.json").read_text())
    manifest["files"] += ["../../precious", str(Path("precious").absolute())]
    (OUT / "manifest.json").write_text(json.dumps(manifest))
    run_command("--force", runs=3)
    assert Path("precious").exists()


def test_a_second_command_on_a_folder_is_refused(run_command):
    with open_folder(OUT):
        assert "in use by another gamo command" in run_command(exits=2).stderr
    run_command()


def test_a_failure_between_two_moves_is_never_read_as_whole(gamo, run_command, monkeypatch):
    run_command()
    replace = os.replace

    def fail_on_summary(source, target):
        if Path(target).name == "summary.csv":
            raise OSError(errno.EIO, "Input/output error")
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(folder_module.os, "replace", fail_on_summary)
        run_command("--force", runs=7, exits=1)
    assert "interrupted" in gamo("plot", OUT, exits=2).stderr
    run_command(runs=7)
    assert len(gamo_cli.load(OUT).runs) == 14


def test_the_tables_outlive_a_damaged_manifest(run_command, caplog):
    run_command()
    (OUT / "manifest.json").write_text("{")
    assert len(gamo_cli.load(OUT).runs) == 80 and "manifest.json is damaged" in caplog.text


def test_a_newer_format_is_refused(gamo, run_command):
    run_command()
    (OUT / "manifest.json").write_text(json.dumps({"format_version": 2, "software": {"gamo": "9"}, "files": []}))
    assert "Upgrade gamo" in gamo("plot", OUT, exits=2).stderr


@pytest.mark.parametrize(
    "options",
    [
        {"encoding": "utf-8-sig", "lineterminator": "\r\n"},
        {"encoding": "utf-16", "sep": "\t"},
        {"encoding": "cp1252", "sep": ";", "decimal": ","},
    ],
)
def test_tables_saved_by_a_spreadsheet_read_the_same(run_command, options):
    run_command(representations=["sb", {"name": "brg", "label": "réfléchi"}])
    before = gamo_cli.load(OUT)
    tables = {"summary": before.summary, "curves": before.curves, "runs": before.runs}
    for name, table in tables.items():
        table.to_csv(OUT / f"{name}.csv", index=False, **options)
    for name, table in tables.items():
        pd.testing.assert_frame_equal(getattr(gamo_cli.load(OUT), name), table, check_exact=True)


@pytest.mark.parametrize("options", [{}, {"sep": ";", "na_rep": "NA"}])
def test_columns_may_be_moved_and_added(gamo, run_command, options):
    run_command(algorithm={"name": "sa", "cooling": [0.9, 1]})
    before, answer = gamo_cli.load(OUT), gamo("compare", OUT).stdout
    tables = {"summary": before.summary, "curves": before.curves, "runs": before.runs}
    for name, table in tables.items():
        noted = table.assign(remarks=[f"note {row}" for row in table.index])
        noted[noted.columns[::-1]].to_csv(OUT / f"{name}.csv", index=False, **options)
    for name, table in tables.items():
        pd.testing.assert_frame_equal(getattr(gamo_cli.load(OUT), name).drop(columns="remarks"), table)
    assert gamo("compare", OUT).stdout == answer


def test_a_damaged_table_is_named(gamo, run_command):
    run_command()
    text = (OUT / "curves.csv").read_text()
    (OUT / "curves.csv").write_text(text.replace("sb,5,31,2,3,", "sb,5,31,2,three,"))
    assert "curves.csv: row 3: expected a number as evaluations" in gamo("plot", OUT, exits=2).stderr
    (OUT / "curves.csv").write_text("".join(text.splitlines(keepends=True)[:20]))
    assert "has 19 rows, and gamo wrote 62" in gamo("plot", OUT).stderr


def test_a_variable_that_came_or_went_is_named():
    old, new = ({"problem": {"variables": {name: {"integer": [1, 2]}}}} for name in "ab")
    assert differences(old, new) == ["problem.variables.a: removed", "problem.variables.b: added"]


def test_results_stored_in_format_1_open_whole_and_their_config_runs(gamo):
    shutil.copytree(STORED, "old")
    results = gamo_cli.load("old/results")
    for name in ("summary", "curves", "runs"):
        stored = read(f"old/results/{name}.csv").select_dtypes("number").dropna(axis=1, how="all")
        pd.testing.assert_frame_equal(getattr(results, name)[list(stored)], stored)
    assert set(results.summary["representation"]) == {"brg", "ubl", "=mine", "ubl then sb"}
    gamo("plot", "old/results")
    gamo("compare", "old/results")
    gamo("run", "old/results/config.yaml", "--out", "old/results", "--no-plots")
    gamo("run", "old/experiment.yaml", "--out", "old/results", "--no-plots")


def test_a_tuning_on_another_metric_takes_the_old_report_away(gamo, undrawn):
    # There is nothing to choose, so both tunings write the same config and the same summary.
    config = write_config(algorithm={"name": "sa", "cooling": 1, "temperature": 3})
    tune = ("tune", config, "--out", "t", "--no-plots", "--jobs", 1)
    gamo(*tune)
    summary = Path("t/summary.csv").read_bytes()
    gamo("report", "t")
    gamo(*tune)
    assert Path("t/report.html").exists()
    gamo(*tune, "--metric", "online", "--force")
    assert Path("t/summary.csv").read_bytes() == summary
    assert not Path("t/report.html").exists() and "report.html" not in gamo_cli.load("t").manifest["files"]


def test_a_report_is_removed_when_what_it_shows_is_replaced(gamo, run_command, undrawn):
    report = OUT / "report.html"
    landscape = ("landscape", "c.yaml", "--out", OUT, "--no-plots", "--jobs", 1)
    run_command()
    gamo("compare", OUT)
    gamo(*landscape)
    for change in (("compare", OUT, "--metric", "online"), (*landscape, "--set", "problem.target=15")):
        gamo("report", OUT)
        assert "report.html" in gamo(*change).stderr and not report.exists()
        report.write_text("mine")
        gamo("compare", OUT, "--metric", "fitness")
        assert report.read_text() == "mine"
        report.unlink()
    gamo("report", OUT)
    gamo("compare", OUT, "--metric", "fitness")
    assert report.exists()
