"""Where in the user's code an exception arose, and what to do about it."""

import traceback
from pathlib import Path

_GAMO = Path(__file__).parents[2]


def user_line(error: BaseException, folder: Path) -> str | None:
    """The innermost line of the user's own code that an exception passed through."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        path = Path(frame.filename)
        is_library = "site-packages" in path.parts or path.is_relative_to(_GAMO)
        if path.is_relative_to(folder) and not is_library:
            return f"{path}, line {frame.lineno}"
    return None


def advice_on(error: BaseException, is_loading: bool = False) -> str:
    """Empty unless the fault may come from how gamo runs the code."""
    if isinstance(error, FileNotFoundError):
        return "Your code runs in the current folder. For a file beside it, use Path(__file__).parent / name."
    if isinstance(error, ImportError):
        return "It can import what is installed with gamo, the modules beside it, and its own package."
    reads_arguments = any("argv" in (frame.line or "") for frame in traceback.extract_tb(error.__traceback__))
    if is_loading and (isinstance(error, SystemExit) or reads_arguments):
        return 'The file is imported with no command-line arguments. Put its script under if __name__ == "__main__":'
    return ""
