import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings
from matplotlib.figure import Figure

from gamo_cli.commands import main
from gamo_cli.experiments.blocks import Block
from gamo_cli.workers.pool import usable_cores

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--rewrite-outputs", action="store_true", help="write tests/whole_outputs/expected again")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests wait for other processes."""
    return usable_cores() + 1


def pytest_collection_modifyitems(items):
    """The longest test goes first, so that the workers end together."""
    items.sort(key=lambda item: "the_tutorial_and_the_readme" not in item.name)


def _leave_blank(monkeypatch, formats):
    save = Figure.savefig

    def save_or_skip(figure, file, **options):
        return file.write(b"blank") if options.get("format") in formats else save(figure, file, **options)

    monkeypatch.setattr(Figure, "savefig", save_or_skip)


@pytest.fixture(autouse=True)
def one_format(request, monkeypatch):
    """Rendering is slow. Only the tests of figures and of files render each figure a second time, as a PDF."""
    if request.path.parent.name not in ("figures", "storage"):
        _leave_blank(monkeypatch, ["pdf"])


@pytest.fixture
def blank_figures(monkeypatch):
    """For a test that is not about figures, of a command that always draws them."""
    _leave_blank(monkeypatch, ["pdf", "png"])


@pytest.fixture
def undrawn(monkeypatch):
    """Draw no figure of a run or a comparison at all. Even a blank one takes most of a small test's time."""
    monkeypatch.setattr("gamo_cli.figures.runs.RunFigures.draw", lambda *_: None)
    monkeypatch.setattr("gamo_cli.api.report.draw_comparisons", lambda *_: None)
    monkeypatch.setattr("gamo_cli.figures.comparisons.draw_comparisons", lambda *_: None)


@pytest.fixture
def gamo():
    """Run a command and return its result, which must have the expected exit code and no traceback."""

    def invoke(*arguments, exits=0):
        result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
        assert result.exit_code == exits, result.output
        return result

    return invoke


@pytest.fixture
def computed(monkeypatch):
    """The blocks that this process computes."""
    seen, compute = [], Block.compute
    monkeypatch.setattr(Block, "compute", lambda block: seen.append(block) or compute(block))
    return seen
