"""Where a job keeps what it knows of a function, in its work folder."""

from pathlib import Path

from gamo_cli.jobs.checkpoints import Checkpoints, supervisor_folder
from gamo_cli.objective.memory.history import History


def read_history(work: Path, history_name: str) -> History | None:
    """Return the history that a stopped job left, if there is one that can be read."""
    return History.read(supervisor_folder(work) / f"{history_name}.json")


def save_history(checkpoints: Checkpoints, history_name: str, history: History) -> None:
    checkpoints.write_supervisor_file(f"{history_name}.json", history.as_json())


def value_log_path(checkpoints: Checkpoints, saved_name: str) -> Path:
    return checkpoints.supervisor_folder / f"{saved_name}.sqlite"


def journal_path(folder: Path, saved_name: str, part: str) -> Path:
    """Return the path of one of a function's journals, in the supervisor's folder."""
    return folder / f"{saved_name}-{part}.journal"
