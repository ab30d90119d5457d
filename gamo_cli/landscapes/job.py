"""All of `gamo landscape` but its wording and drawing: from the config to the files in the folder."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gamo_cli.experiments.config import Config, load_problems
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.landscapes.grids import Backdrop
from gamo_cli.landscapes.landscape import Landscape, Measured
from gamo_cli.landscapes.study import LandscapeStudy, ProblemLandscapes
from gamo_cli.reading.fields import Whole, read_argument
from gamo_cli.reading.yaml_writer import yaml_text
from gamo_cli.statistics.groups import named, series_name
from gamo_cli.storage.columns import LANDSCAPE_FILE
from gamo_cli.storage.csv_writer import write_csv
from gamo_cli.storage.folder import WORK, open_folder
from gamo_cli.support import limits
from gamo_cli.support.hashing import digest
from gamo_cli.workers.dispatch import Workers

_STEM = "landscape"  # of its files, and of its part of the work folder, so that it can share a folder with a run
_FEWEST_DESCENTS = 20


@dataclass(frozen=True)
class LandscapeResults:
    """Every landscape of a config, under the names that tables and figures show."""

    rows: list[dict[str, Any]]  # of landscape.csv
    landscapes: dict[str, dict[str, Landscape]]  # by the problem's title, and then by the representation's name
    backdrops: dict[str, Backdrop | None]  # by the problem's title

    def measured(self) -> dict[str, dict[str, Measured]]:
        """Return what a report needs of each landscape, under the same names."""
        measured = {}
        for title, by_name in self.landscapes.items():
            measured[title] = {name: landscape.measured for name, landscape in by_name.items()}
        return measured


# The rooms that word and draw the results lie above this one, so the caller hands these two in.
Summarise = Callable[[dict[str, dict[str, Measured]]], list[str]]  # returns a sentence for each problem
DrawFigures = Callable[[LandscapeResults, Path], None]  # writes them into the folder


class LandscapeJob:
    """The landscapes of one config, checked and planned, and the folder to which they go."""

    def __init__(self, config: Config, overrides: Mapping[str, Any] | None, descents: int | None, out: Path) -> None:
        self._out = out
        self._descents = read_argument("descents", Whole(_FEWEST_DESCENTS, limits.DESCENTS), descents)
        work_folder = out / WORK / _STEM
        self.experiment = load_problems(config, overrides, work_folder)
        self._checkpoints = Checkpoints(work_folder, digest([self.experiment.job_name, self._descents]))
        self.study = LandscapeStudy(self.experiment, self._descents)

    def run(
        self, workers: Workers, summarise: Summarise, draw: DrawFigures | None
    ) -> tuple[LandscapeResults, list[str]]:
        """Measure the landscapes and write them to the folder. Return them, and the names of the files written."""
        with open_folder(self._out) as folder:
            folder.refuse_foreign([LANDSCAPE_FILE])
            with workers:
                problems = self.study.measure(self._checkpoints, workers)
            results = self._named_results(problems)
            with folder.staging() as stage:
                write_csv(stage / LANDSCAPE_FILE, results.rows)
                if draw:
                    draw(results, stage)
                manifest_part = self._manifest_part(summarise(results.measured()))
                files = folder.add(stage, in_place_of=_STEM, landscape=manifest_part)
            self._checkpoints.clear()
        return results, files

    def _named_results(self, problems: list[ProblemLandscapes]) -> LandscapeResults:
        """Give each landscape the keys of its cell, and the names that follow from them."""
        results = LandscapeResults(rows=[], landscapes={}, backdrops={})
        cells = iter(self.experiment.cells)  # one for each landscape, in the same order
        for problem in problems:
            for landscape in problem.landscapes:
                keys = self.experiment.keys_of(next(cells))
                del keys["algorithm"]
                title = self._problem_title(keys)
                results.rows.append(keys | landscape.columns())
                results.landscapes.setdefault(title, {})[self._representation_name(keys)] = landscape
                results.backdrops[title] = problem.backdrop
        return results

    def _problem_title(self, keys: dict[str, Any]) -> str:
        """Return a row's problem, with the keys that tell it from others of its name."""
        shown_keys = ["target", *self.experiment.swept["problem"]]
        bits_of_namesakes = {problem.bits for problem in self.experiment.problems if problem.title == keys["problem"]}
        if len(bits_of_namesakes) > 1:
            shown_keys.insert(0, "bits")
        return ", ".join([keys["problem"], *named({key: keys[key] for key in shown_keys})])

    def _representation_name(self, keys: dict[str, Any]) -> str:
        """Return a row's representation, with the keys that tell it from others of its name."""
        swept = {key: keys[key] for key in self.experiment.swept["representations"]}
        return series_name(keys["representation"], swept)

    def _manifest_part(self, sentences: list[str]) -> dict[str, Any]:
        """Return what a report needs and landscape.csv lacks. `StoredLandscape` reads it back."""
        config = self.experiment.as_config(self._out)
        fingerprint = self.experiment.fingerprint()
        return {
            "problem": fingerprint["problem"],
            "representations": fingerprint["representations"],
            "config": yaml_text({key: config[key] for key in ("problem", "representations", "seed")}),
            "descents": self._descents,
            "sentences": sentences,
        }
