import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from gamo_cli.commands import main
from gamo_cli.experiments.blocks import Block

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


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
