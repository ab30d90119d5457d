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
from gamo_cli.reports.plain_text import aligned
from gamo_cli.storage.csv_writer import write_csv
from gamo_cli.storage.folder import open_folder
from gamo_cli.storage.manifest import new_manifest
from gamo_cli.survey.correlations import correlations
from gamo_cli.survey.performance import METRICS, Batch, batches
from gamo_cli.survey.sampling import SAMPLING_NOTE, Specimen, every_code, sample_codes
from gamo_cli.survey.saved_codes import SURVEY
from gamo_cli.workers.dispatch import Workers

_CORRELATIONS = "correlations.csv"
_SHOWN = ("early_fitness", "final_fitness")


def survey(
    bits: int, samples: int | None, seed: int, out: Path, workers: Workers, *, force: bool
) -> tuple[str, list[str]]:
    """With no count of samples it takes every code. Returns a summary to print, and the files written."""
    started = time.perf_counter()
    specimens = every_code(bits) if samples is None else sample_codes(bits, samples, seed)
    experiment = {"name": "survey", "label": "a survey", "bits": bits, "samples": samples or "all", "seed": seed}
    with open_folder(out) as folder, workers:
        folder.claim(experiment, [SURVEY, _CORRELATIONS], force)
        rows = _measure(specimens, bits, workers)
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
    return f"{textwrap.fill(sampling, 100)}\n\n{_correlation_text(frame, correlated)}", files


def _measure(specimens: list[Specimen], bits: int, workers: Workers) -> list[dict[str, Any]]:
    measured: dict[int, list[dict[str, Any]]] = {}

    def keep(batch: Batch, rows: list[list[dict[str, Any]]]) -> None:
        measured.update(enumerate(rows, start=batch.first))

    workers.compute(batches(np.array([specimen.table for specimen in specimens])), keep, "survey")
    return [
        {"code": number, "family": specimen.family, "bits": bits, **row, "table": specimen.table}
        for number, specimen in enumerate(specimens)
        for row in measured[number]
    ]


def _sampling(specimens: list[Specimen], bits: int, is_sample: bool) -> str:
    if not is_sample:
        return f"All {len(specimens):,} codes of {bits} bits, so the correlations have no sampling error."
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
