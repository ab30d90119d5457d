"""What to tell a user whose code has raised an exception, where the cause may be the way that gamo runs it."""

import traceback


def advice_on(error: BaseException) -> str:
    """Return advice on an exception from the user's code, or "" if there is none to give."""
    if isinstance(error, FileNotFoundError):
        return "Your code runs in the current folder. For a file beside it, use Path(__file__).parent / name."
    if isinstance(error, ImportError):
        return "It can import what is installed with gamo, the modules beside it, and its own package."
    return ""


def advice_on_loading(error: BaseException) -> str:
    """Return advice on an exception from importing the user's file, or "" if there is none to give."""
    general_advice = advice_on(error)
    if general_advice:
        return general_advice
    if _seems_to_want_arguments(error):
        return 'The file is imported with no command-line arguments. Put its script under if __name__ == "__main__":'
    return ""


def _seems_to_want_arguments(error: BaseException) -> bool:
    """Return whether the file exited, as argparse makes it do, or failed in a line that mentions `argv`."""
    if isinstance(error, SystemExit):
        return True
    frames = traceback.extract_tb(error.__traceback__)
    return any("argv" in (frame.line or "") for frame in frames)
