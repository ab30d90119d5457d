from pathlib import Path

import click

import gamo_cli
from gamo_cli.commands import options


@click.command("plot")
@click.argument("directory", type=options.FOLDER, metavar="DIR")
@click.option("--average", metavar="PARAMETER", help="Average the cells over a swept parameter, such as target.")
def command(directory: Path, average: str | None) -> None:
    """Redraw a results folder's figures from its CSV files.

    \b
    Example:
      gamo plot results/sa_a15
    """
    from gamo_cli.figures.runs import RunFigures
    from gamo_cli.reports.summary import summary_text
    from gamo_cli.statistics.averages import average_over
    from gamo_cli.storage.columns import CURVES, SUMMARY
    from gamo_cli.storage.csv_writer import write_csv
    from gamo_cli.storage.folder import open_folder
    from gamo_cli.support.paths import slug

    results = gamo_cli.load(directory)
    with open_folder(directory) as folder, folder.staging() as stage:
        summary, curves, prefix = results.summary, results.curves, ""
        if average is not None:
            summary, curves = average_over(summary, SUMMARY, average), average_over(curves, CURVES, average)
            prefix = f"over_{slug(average)}_"
            for frame, table in ((summary, SUMMARY), (curves, CURVES)):
                write_csv(stage / f"{prefix}{table.file}", frame.to_dict("records"))  # type: ignore[arg-type]
        RunFigures(summary, curves, results.typed_manifest).draw(stage, prefix)
        files = folder.add(stage)
    if average is not None:
        click.echo(f"Averaged over {average}.\n\n{summary_text(summary)}\n")
    options.say_written(directory, files)
