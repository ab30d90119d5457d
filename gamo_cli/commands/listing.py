import click

from gamo_cli.experiments.examples import example_summaries
from gamo_cli.reports.plain_text import aligned


@click.command("list")
def command() -> None:
    """List the algorithms, problems, representations and examples.

    \b
    Example:
      gamo list
    """
    from gamo_cli.experiments.sections import SECTIONS

    for registry in SECTIONS.values():
        rows = []
        for kind in registry:
            name = f"{{{kind.name}: ...}}" if kind.keyed else ", ".join([kind.name, *kind.aliases])
            rows.append([name, kind.summary()])
            parameters = [
                key if field.is_required() or field.default is None else f"{key}={str(field.default).lower()}"
                for key, field in kind.model_fields.items()
                if (field.alias or key) not in ("label", kind.name)
            ]
            rows += [["", f"  {line}"] for line in click.wrap_text(", ".join(parameters), 80).splitlines()]
        click.echo(f"{registry.noun.capitalize()}s\n{aligned(rows, text_columns=2, indent=2)}\n")
    click.echo(f"Examples, for gamo init\n{aligned(list(example_summaries().items()), text_columns=2, indent=2)}")
