"""A survey from start to finish."""

import math
import textwrap
import time
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gamo_cli.figures.survey import draw_scatters
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.reports.plain_text import aligned
from gamo_cli.storage.csv_writer import write_csv
from gamo_cli.storage.folder import open_folder
from gamo_cli.storage.manifest_file import new_manifest
from gamo_cli.survey.correlations import correlations
from gamo_cli.survey.performance import METRICS, batches, rows_of
from gamo_cli.survey.sampling import SAMPLING_NOTE, Specimen, every_code, sample_codes
from gamo_cli.survey.saved_codes import SURVEY
from gamo_cli.workers.dispatch import Workers

_CORRELATIONS = "correlations.csv"
_SHOWN = ("early_fitness", "final_fitness")


def survey(
    bits: int, samples: int | None, seed: int, out: Path, workers: Workers, *, force: bool, ga: bool
) -> tuple[str, list[str]]:
    """With no count of samples it takes every code. Returns a summary to print, and the files written."""
    started = time.perf_counter()
    specimens = every_code(bits) if samples is None else sample_codes(bits, samples, seed)
    experiment = {"name": "survey", "label": "a survey", "bits": bits, "samples": samples or "all", "seed": seed}
    experiment |= {"ga": True} if ga else {}
    with open_folder(out) as folder, workers:
        folder.claim(experiment, [SURVEY, _CORRELATIONS], force)
        checkpoints = Checkpoints(folder.work)
        rows = _measure(specimens, bits, seed if ga else None, checkpoints, workers)
        frame = pd.DataFrame(rows)
        correlated = correlations(frame, samples is not None, seed)
        sampling = _sampling(specimens, bits, samples is not None)
        with folder.staging() as stage:
            write_csv(stage / SURVEY, rows)
            write_csv(stage / _CORRELATIONS, correlated)
            draw_scatters(frame, pd.DataFrame(correlated), stage)
            seconds = round(time.perf_counter() - started, 1)
            files = folder.replace(
                stage, new_manifest(seed=seed, seconds=seconds, sampling=sampling, experiment=experiment)
            )
        checkpoints.clear()
    return f"{textwrap.fill(sampling, 100)}\n\n{_correlation_text(frame, correlated)}", files


def _measure(
    specimens: list[Specimen], bits: int, ga_seed: int | None, checkpoints: Checkpoints, workers: Workers
) -> list[dict[str, Any]]:
    every = batches(np.array([specimen.table for specimen in specimens]), ga_seed)
    workers.compute(checkpoints.missing(every), checkpoints.save, "survey")
    rows = []
    for batch in every:
        result = checkpoints.load(batch).arrays
        for number, table in enumerate(batch.tables, start=batch.number):
            keys = {"code": number, "family": specimens[number].family, "bits": bits}
            rows += [keys | row | {"table": table} for row in rows_of(result, number - batch.number)]
    return rows


def _sampling(specimens: list[Specimen], bits: int, is_sample: bool) -> str:
    if not is_sample:
        return f"All {len(specimens):,} codes of {bits} bits, so no sample of codes blurs the correlations."
    families = ", ".join(f"{count} {name}" for name, count in Counter(s.family for s in specimens).most_common())
    return f"{len(specimens):,} distinct codes of {bits} bits: {families}. {SAMPLING_NOTE}"


def _correlation_text(frame: pd.DataFrame, correlated: list[dict[str, Any]]) -> str:
    columns = [(algorithm, measure) for algorithm in frame["algorithm"].unique() for measure in _SHOWN]
    cells = {(row["algorithm"], row["performance"], row["metric"]): row for row in correlated if row["subset"] == "all"}

    def shown(row: dict[str, Any]) -> str:
        interval = f" ({row['low']:+.2f}, {row['high']:+.2f})" if row["low"] < row["high"] else ""
        return "-" if math.isnan(row["spearman"]) else f"{row['spearman']:+.2f}{interval}"

    ranges = [frame.loc[frame["algorithm"] == algorithm, measure] for algorithm, measure in columns]
    table = [
        ["", *(" ".join(column) for column in columns)],
        *([metric, *(shown(cells[(*column, metric)]) for column in columns)] for metric in METRICS),
        ["fitness ranges over", *(f"{values.min():.3f} to {values.max():.3f}" for values in ranges)],
    ]
    heading = "Spearman's rank correlation with fitness averaged over all targets, with 95% intervals:"
    return f"{heading}\n{aligned(table, indent=2)}"
