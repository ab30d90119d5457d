"""The paper's values, from their one data file. They are only ever compared against."""

from dataclasses import dataclass
from pathlib import Path

import yaml


@dataclass(frozen=True)
class PublishedValues:
    """The keys of published.yaml. Unless it says otherwise, a mapping is by the name of the representation."""

    es_runs: int
    es_table: dict[int, dict[str, float]]  # evaluations to the optimum, by target and then representation

    ga_runs: int
    ga_table: dict[str, dict[str, float]]  # online performance, by problem and then representation
    caruana_schaffer: dict[str, dict[str, float]]  # the same, in an earlier study
    ga_optima: dict[str, float]  # by problem
    ga_evaluations: int

    point_locality_5_bits: dict[str, float]
    example_point_locality: float
    general_locality_11_bits: dict[str, float]

    sa_runs: int
    sa_sb_a15_share: float  # of runs that end at the optimum, under SB with the target a = 15
    es_sb_a15_share: float
    es_sb_a15_generations: int
    sa_ubl_lead_generations: int

    local_maxima: dict[str, dict[int, int]]  # by representation and then target


PUBLISHED = PublishedValues(**yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text(encoding="utf-8")))
