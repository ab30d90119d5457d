"""The progress bar."""

import contextlib
import sys
from collections.abc import Callable, Iterator

from tqdm import tqdm

_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


class _Bar(tqdm):  # type: ignore[type-arg]
    monitor_interval = 0  # no thread, since the user's function may fork


@contextlib.contextmanager
def progress_bar(total: float, title: str, is_wanted: bool) -> Iterator[Callable[[float], object]]:
    """Gives the function that advances it. It shows only on a terminal."""
    is_hidden = not (is_wanted and sys.stderr.isatty())
    with _Bar(total=total, desc=title, bar_format=_BAR, leave=False, miniters=0, smoothing=0, disable=is_hidden) as bar:
        yield lambda done: bar.update(min(done, total * (1 - 1e-9) - bar.n))
