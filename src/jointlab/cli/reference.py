"""The commands `fields`, `flags` and `recipe`."""

import click

from jointlab import analyses
from jointlab.cli import options
from jointlab.cli.output import print_table


@click.command()
@options.output_format
@options.db
def fields(output_format: str, db: str | None) -> None:
    """List the columns that can be shown and filtered on.

    \b
    Example:
      jointlab fields
    """
    print_table(analyses.list_columns(options.open_lab(db).context).table(), output_format)


@click.command()
@options.output_format
def flags(output_format: str) -> None:
    """List the flags, and what each means.

    \b
    Example:
      jointlab flags
    """
    from jointlab.tables import flag_table

    print_table(flag_table(), output_format)


@click.command()
@click.argument("name", required=False)
@options.output_format
@options.db
def recipe(name: str | None, output_format: str, db: str | None) -> None:
    """List the recipes, or print one as a TOML file to edit.

    \b
    Example:
      jointlab recipe astm-d5652 > two-percent.toml
    """
    lab = options.open_lab(db)
    if name:
        # Without its name, so that an edited copy is called after its file.
        blocks = lab.recipe(name).to_toml().split("\n\n")
        click.echo("\n\n".join(block for block in blocks if "\nname = " not in block), nl=False)
    else:
        from jointlab.tables import recipe_table

        own = lab.service.browsing.campaign_recipes()
        print_table(recipe_table(lab.recipes().values(), lab.recipe().name, own), output_format)
