"""gamo report: what the page says of each kind of folder, and how it looks in a browser."""

import html
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest
from helpers import ROOT, read, table_bytes, write_config
from selenium import webdriver

import gamo_cli

LABELS = ["<script>document.title='x'</script>", '"><img src=x onerror=alert(1)>', "{{ 7 * 7 }} &amp;", "W" * 60]
MODEL = (
    "from pathlib import Path\nPath('imported').touch()\ndef cost(size, kind): return (size - 3) ** 2 + (kind == 'a')"
)
USERS_PROBLEM = {
    "function": "model.py:cost",
    "variables": {"size": {"integer": [0, 9]}, "kind": {"choice": ["a", "<i>"]}},
}


@pytest.fixture
def report(gamo):
    """The text of each section of a folder's page, by its id."""

    def sections(folder):
        gamo("report", folder)
        page = Path(folder, "report.html").read_text(encoding="utf-8")
        bodies = dict(re.findall(r'<section id="(\w+)">(.*?)</section>', page, re.DOTALL))
        texts = {name: re.sub(r"<[^>]+>", " ", body.replace("<img", "IMAGE <")) for name, body in bodies.items()}
        return {name: " ".join(html.unescape(text).split()) for name, text in texts.items()}

    return sections


def repeat(gamo, folder, monkeypatch):
    """Gives the first command on the page."""
    command = re.search(r"<pre>gamo (.*?)(\n|</pre>)", Path(folder, "report.html").read_text(encoding="utf-8"))[1]
    monkeypatch.chdir(folder)
    gamo(*shlex.split(command), "--no-plots", "--jobs", 1)


def test_a_moved_folder_is_reported_without_the_users_file(gamo, report):
    Path("model.py").write_text(MODEL)
    gamo("run", write_config(problem=USERS_PROBLEM, algorithm="es"), "--no-plots", "--jobs", 1)
    Path("imported").unlink(missing_ok=True)
    before = gamo_cli.load("results/c")
    verdict = gamo_cli.compare(before).sentences[-1]
    Path("results/c").rename("results/moved")
    page = report("results/moved")
    assert list(page) == ["answer", "problem", "solution", "figures", "tables", "repeat"]
    assert verdict in page["answer"] and not Path("imported").exists()
    assert "minimise the Python function cost" in page["problem"] and "size integer 0 to 9 10 4" in page["problem"]
    assert "was 0. variable value size 3 kind <i>" in page["solution"] and "model.py:cost" in page["repeat"]
    after = gamo_cli.load("results/moved").manifest
    assert after == before.manifest | {"files": sorted([*before.manifest["files"], "report.html"])}
    Path("model.py").unlink()
    assert report("results/moved") == page


@pytest.mark.parametrize(
    ("config", "section", "words"),
    [
        ({"method": "exact"}, "solution", "makes no runs"),
        ({"save_runs": False}, "answer", "as no runs were saved"),
        ({"representations": "sb", "runs": 1}, "answer", "sa with sb ends at a mean fitness of"),
        ({"representations": "sb", "problem": ["f1", "f2", "f3", "f4"]}, "answer", "Those are 3 of 4 results"),
        ({"representations": "sb", "algorithm": ["es", "random-search"]}, "answer", "random-search"),
        ({"problem": {"name": "f1", "alignment": ["fixed", "random"]}}, "problem", "alignment fixed or random"),
    ],
)
def test_each_kind_of_run_has_a_page_whose_command_repeats_it(
    gamo, report, undrawn, monkeypatch, config, section, words
):
    gamo("run", write_config(**config), "--no-plots", "--jobs", 1)
    assert words in report("results/c")[section]
    repeat(gamo, "results/c", monkeypatch)
    assert table_bytes("again") == table_bytes(".")


def test_the_top_has_the_claim_and_the_best_point_and_each_caveat_is_said_once(gamo, report, undrawn):
    config = write_config(algorithm=["sa", "es"], representations=["sb", "native"])
    printed = gamo("run", config, "--no-plots", "--jobs", 1).stdout
    page = report("results/c")
    point = re.search(r"best found: (.*)", printed)[1]
    assert f"The best point of all the runs gives {point}." in page["answer"]
    assert " ".join(page.values()).count("this grid only") == page["answer"].count("this grid only") == 1
    claim = re.search(r'<p class="claim">(.*?) </p>', Path("results/c/report.html").read_text(encoding="utf-8"))[1]
    assert claim.endswith(".") and ". " not in claim


def test_the_page_follows_the_metric_of_a_saved_comparison(gamo, report, undrawn):
    gamo("run", write_config(), "--no-plots", "--jobs", 1)
    gamo("compare", "results/c", "--metric", "online")
    page = report("results/c")
    assert "online performance, higher is better" in page["answer"] and "--metric online" in page["repeat"]


def test_a_tuning(gamo, report, undrawn, monkeypatch):
    config = write_config(algorithm="es", runs=10)
    gamo("tune", config, "--tuning-runs", 100, "--metric", "online", "--out", "t", "--no-plots", "--jobs", 1)
    page, manifest = report("t"), gamo_cli.load("t").manifest
    answer = manifest["tuning"]
    opening = [answer["choice"], *answer["points"][0]["lines"], answer["verdict"], answer["scope"]]
    assert page["answer"].startswith(" ".join(opening))
    assert " ".join(page.values()).count("this grid only") == 1
    assert "mutation_rate 0.25/L" in page["tables"] and "best.yaml" in page["repeat"]
    repeat(gamo, "t", monkeypatch)
    assert table_bytes("again") == table_bytes(".")
    del manifest["tuning"]
    Path("manifest.json").write_text(json.dumps(manifest))
    assert "was stopped" in gamo("report", ".", exits=2).stderr


def test_a_landscape_with_and_without_its_record(gamo, report, monkeypatch):
    config = write_config(problem={"name": "onemax", "target": [7, 15]}, representations=["sb", "brg", "native"])
    said = gamo("landscape", config, "--descents", 50, "--seed", 4, "--out", "l", "--jobs", 1).stdout.splitlines()[-1]
    page = report("l")
    assert said in page["answer"] and "integer 0 to 31" in page["problem"] and "IMAGE" in page["figures"]
    assert "native: it has no bits to flip" in page["tables"]
    manifest = json.loads(Path("l/manifest.json").read_text())
    Path("l/landscape.yaml").write_text(manifest.pop("landscape")["config"])
    repeat(gamo, "l", monkeypatch)
    assert read("again/landscape.csv").equals(read("landscape.csv"))
    Path("manifest.json").write_text(json.dumps(manifest))  # as gamo 1.1.0 wrote it
    assert report(".")["answer"].startswith(page["answer"][:200])


def test_a_folder_from_the_first_release(report, undrawn):
    shutil.copytree(ROOT / "tests/stored/format-1/results", "old")
    page = report("old")
    assert "Over all 2 problems" in page["answer"] and "x[1] real -1 to 1" in page["problem"]


def test_figures_that_do_not_fit_are_left_out(gamo, report, monkeypatch):
    monkeypatch.setattr("gamo_cli.reports.page.page._FIGURE_BYTES", 1000)
    gamo("landscape", write_config(), "--out", "l", "--jobs", 1)
    figures = report("l")["figures"]
    assert "'Where descents end' is left out" in figures and "IMAGE" not in figures


def test_a_linked_file_stays_off_the_page(gamo, report, undrawn):
    gamo("run", write_config(), "--no-plots", "--out", "r", "--jobs", 1)
    Path("diary").write_text("private")
    Path("r/config.yaml").unlink()
    Path("r/config.yaml").symlink_to("../diary")
    assert list(report("r")) == ["answer", "problem", "solution", "tables"]


def test_bad_folders(gamo, report, undrawn):
    assert "is not a folder" in gamo("report", "nowhere", exits=2).stderr and not Path("nowhere").exists()
    assert "has no summary.csv" in gamo("report", ".", exits=2).stderr
    gamo("run", write_config(), "--no-plots", "--out", "r", "--jobs", 1)
    Path("r/report.html").write_text("mine")
    assert "never replaces" in gamo("report", "r", exits=2).stderr and Path("r/report.html").read_text() == "mine"
    Path("r/report.html").unlink()
    manifest = gamo_cli.load("r").manifest
    manifest["experiment"]["problem"] = [7]
    Path("r/manifest.json").write_text(json.dumps(manifest))
    assert "not as gamo wrote it" in gamo("report", "r", exits=2).stderr
    Path("r/manifest.json").unlink()
    assert "This holds for" in report("r")["answer"]


@pytest.fixture
def browser(tmp_path):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    # Its sandbox does not start as root. Given the driver's path, Selenium downloads nothing.
    for flag in ("--headless", "--no-sandbox", "--disable-dev-shm-usage", "--host-resolver-rules=MAP * ~NOTFOUND"):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"performance": "ALL", "browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def test_the_page_in_a_browser(gamo, browser):
    labelled = [{"name": "random", "seed": seed, "label": label} for seed, label in enumerate(LABELS)]
    problem = {"name": "f1", "label": "</pre></title><b>"}
    gamo("run", write_config(problem=problem, representations=labelled), "--no-plots", "--jobs", 1)
    gamo("report", "results/c")
    address = Path("results/c/report.html").absolute().as_uri()
    for width in (1280, 360):
        screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 500}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.get(address)
        ask = browser.execute_script
        assert ask("return document.querySelector('.claim').getBoundingClientRect().top") < 200
        assert "A12" not in ask("return document.body.innerText")
        ask("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        assert ask("return document.documentElement.scrollWidth") <= width
        assert ask("return [...document.images].map(image => image.naturalWidth > 500)") == [True] * 5
        assert set(LABELS) <= set(ask("return [...document.querySelectorAll('td')].map(cell => cell.innerText)"))
        assert ask("return document.querySelectorAll('script, b, [onerror]').length") == 0
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    asked = {event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"}
    assert {url for url in asked if not url.startswith("data:")} == {address} and browser.get_log("browser") == []
