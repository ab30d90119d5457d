"""The example configs. Their one source is the repository's configs folder, which a wheel carries inside it."""

import re
from pathlib import Path

from gamo_cli.support.errors import InputError, suggest

_PACKAGE = Path(__file__).parents[1]
EXAMPLES = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"


def example_summaries() -> dict[str, str]:
    """Each example's name, and the first sentence of its opening comment."""
    comments = {path.stem: path.read_text(encoding="utf-8").split("\n")[0] for path in sorted(EXAMPLES.glob("*.yaml"))}
    return {name: re.split(r"(?<=\.) ", comment.lstrip("# "))[0] for name, comment in comments.items()}


def example_files(written: str) -> list[Path]:
    """The config, then any file that goes with it."""
    name = Path(written).stem.lower().replace("-", "_")
    if name not in example_summaries():
        raise InputError(f"unknown example '{written}'. {suggest(name, example_summaries())}")
    return [EXAMPLES / f"{name}.yaml", *EXAMPLES.glob(f"{name}.py")]
