from pathlib import Path
from typing import TYPE_CHECKING

import click

import gamo_cli
from gamo_cli.commands import options
from gamo_cli.reports.plain_text import aligned

if TYPE_CHECKING:
    from gamo_cli.experiments.experiment import Experiment


@click.command("run")
@click.argument("config")
@click.option("--out", type=options.FOLDER, metavar="DIR", help="[default: results/<config name>]")
@click.option("--runs", metavar="N", help="Runs of each cell.")
@click.option("--seed", metavar="N", help="The experiment's seed.")
@click.option("--method", metavar="simulate|exact", help="Sample runs, or solve the Markov chain.")
@click.option("--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Override a key, as problem.target=7.")
@options.jobs
@click.option("--scheduler", metavar="ADDRESS", help="Send the work to a Dask cluster.")
@click.option("--ioh", is_flag=True, help="Also write IOHprofiler's format.")
@click.option("--no-plots", is_flag=True, help="Write no figures.")
@click.option("--dry-run", is_flag=True, help="List the cells and their cost and time, and stop.")
@options.force
@click.option("--quiet", "-q", is_flag=True, help="Print no progress and no table.")
def command(
    config: str,
    out: Path | None,
    assignments: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    ioh: bool,
    no_plots: bool,
    dry_run: bool,
    force: bool,
    quiet: bool,
    **settings: str | None,
) -> None:
    """Run the experiment in a YAML file, and write tables and figures.

    After an interruption, the same command carries on from the finished blocks.

    \b
    Example:
      gamo run configs/sa_a15.yaml --runs 1000 --set problem.target=7 --out results/a7
    """
    from gamo_cli.experiments.config import load_experiment
    from gamo_cli.reading.overrides import read_assignments

    flags = [(f"{key}={value}", f"--{key}") for key, value in settings.items() if value is not None]
    overrides = read_assignments([*((text, f"--set {text}") for text in assignments), *flags])
    out = out or Path("results") / (Path(config).stem.strip(". ") or "experiment")
    if dry_run:
        click.echo(_plan(load_experiment(config, overrides, out), out, jobs))
        return
    results = gamo_cli.run(
        config,
        out=out,
        overrides=overrides,
        jobs=jobs,
        scheduler=scheduler,
        plots=not no_plots,
        ioh=ioh,
        force=force,
        progress=not quiet,
    )
    if not quiet:
        from gamo_cli.reports.summary import summary_text

        click.echo(summary_text(results.summary) + "\n")
        options.say_written(out, [*results.manifest["files"], "manifest.json"])


def _plan(experiment: "Experiment", out: Path, jobs: int | None) -> str:
    from gamo_cli.experiments.blocks import Block
    from gamo_cli.experiments.planning import time_estimate, workloads
    from gamo_cli.workers.dispatch import Workers

    rows = [[*experiment.key_columns, "generations", "runs", "evaluations"]]
    for cell in experiment.cells:
        keys = ["" if value is None else str(value) for value in experiment.keys_of(cell).values()]
        cost = ["exact", "-"] if cell.exact else [f"{cell.runs:,}", f"{cell.runs * cell.evaluations:,}"]
        rows.append([*keys, f"{cell.generations:,}", *cost])
    total = sum(cell.runs * cell.evaluations for cell in experiment.cells)
    work = "solved exactly" if experiment.exact else f"{total:,} evaluations"
    cells = f"{len(experiment.cells):,} cell" + "s" * (len(experiment.cells) > 1)
    blocks = [Block(cell, number) for cell in experiment.cells for number in range(cell.blocks)]
    time = time_estimate(workloads(blocks), Workers(jobs).processes)
    return f"{aligned(rows, text_columns=3)}\n\n{cells}, {work}: {time}. Results would go to {out}."
