"""The example configs. Their one source is the repository's configs folder, which a wheel carries inside it."""

import re
from pathlib import Path

from gamo_cli.support.errors import InputError, suggest

_PACKAGE = Path(__file__).parents[1]
EXAMPLES = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"


def example_summaries() -> dict[str, str]:
    """Return the first sentence of each example's opening comment, by the example's name."""
    summaries = {}
    for path in sorted(EXAMPLES.glob("*.yaml")):
        first_line = path.read_text(encoding="utf-8").split("\n")[0]
        sentences = re.split(r"(?<=\.) ", first_line.lstrip("# "))
        summaries[path.stem] = sentences[0]
    return summaries


def example_files(written: str) -> list[Path]:
    """Return the config of the example that the user named, and then any Python file that goes with it."""
    name = Path(written).stem.lower().replace("-", "_")
    if name not in example_summaries():
        raise InputError(f"unknown example '{written}'. {suggest(name, example_summaries())}")
    return [EXAMPLES / f"{name}.yaml", *EXAMPLES.glob(f"{name}.py")]
