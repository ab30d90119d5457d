"""A survey from start to finish: choose the codes, measure them, correlate, and write the folder."""

import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gamo_cli.figures.survey import draw_scatters
from gamo_cli.jobs.checkpoints import Checkpoints
from gamo_cli.storage.csv_writer import write_csv
from gamo_cli.storage.folder import open_folder
from gamo_cli.storage.manifest_file import new_manifest
from gamo_cli.survey.batches import BatchResult, in_batches
from gamo_cli.survey.correlations import Subset, correlate
from gamo_cli.survey.sampling import Specimen, every_code, sample_codes
from gamo_cli.survey.saved_codes import SURVEY_FILE
from gamo_cli.survey.summary import describe_sampling, survey_text
from gamo_cli.workers.dispatch import Workers

_CORRELATIONS_FILE = "correlations.csv"


def survey(
    bits: int, samples: int | None, seed: int, out: Path, workers: Workers, *, force: bool, ga: bool
) -> tuple[str, list[str]]:
    """Survey so many codes, or every code if `samples` is None. Return a summary to print, and the files written."""
    started = time.perf_counter()
    is_sample = samples is not None
    specimens = every_code(bits) if samples is None else sample_codes(bits, samples, seed)
    sampling = describe_sampling(specimens, bits, is_sample)
    experiment = _fingerprint(bits, samples, seed, ga)
    ga_seed = seed if ga else None
    with open_folder(out) as folder, workers:
        folder.claim(experiment, [SURVEY_FILE, _CORRELATIONS_FILE], force)
        checkpoints = Checkpoints(folder.work)
        rows = _measure_codes(specimens, bits, ga_seed, checkpoints, workers)
        frame = pd.DataFrame(rows)
        correlations = correlate(frame, is_sample, seed)
        over_all_codes = [correlation for correlation in correlations if correlation.subset is Subset.ALL]
        with folder.staging() as stage:
            write_csv(stage / SURVEY_FILE, rows)
            write_csv(stage / _CORRELATIONS_FILE, [correlation.as_row() for correlation in correlations])
            draw_scatters(frame, pd.DataFrame([correlation.as_row() for correlation in over_all_codes]), stage)
            seconds = round(time.perf_counter() - started, 1)
            manifest = new_manifest(seed=seed, seconds=seconds, sampling=sampling, experiment=experiment)
            files = folder.replace(stage, manifest)
        checkpoints.clear()
    return survey_text(sampling, frame, over_all_codes), files


def _fingerprint(bits: int, samples: int | None, seed: int, ga: bool) -> dict[str, Any]:
    """Return what the manifest keeps, to tell this survey from any other experiment in its folder."""
    fingerprint = {"name": "survey", "label": "a survey", "bits": bits, "samples": samples or "all", "seed": seed}
    if ga:
        fingerprint["ga"] = True
    return fingerprint


def _measure_codes(
    specimens: list[Specimen], bits: int, ga_seed: int | None, checkpoints: Checkpoints, workers: Workers
) -> list[dict[str, Any]]:
    """Compute the batches that are not yet saved, and return the rows of survey.csv."""
    batches = in_batches(np.array([specimen.table for specimen in specimens]), ga_seed)
    workers.compute(checkpoints.missing(batches), checkpoints.save, "survey")
    rows = []
    for batch in batches:
        result = BatchResult.from_arrays(checkpoints.load(batch).arrays)
        for index, table in enumerate(batch.tables):
            number = batch.number + index
            keys = {"code": number, "family": specimens[number].family, "bits": bits}
            for measured in result.rows_of_code(index):
                rows.append({**keys, **measured, "table": table})
    return rows
