"""Commands on categories and ready-made correlations."""

import click

import srdb
from srdb.common.errors import about
from srdb_cli import options
from srdb_cli.printing import show


@click.group(invoke_without_command=True)
@options.output
@click.pass_context
def categories(context: click.Context) -> None:
    """List the categories, or add one."""
    if context.invoked_subcommand is None:
        from srdb.reports.views.lab.rheograms import categories_view

        show(categories_view(srdb.categories(options.store())))


@categories.command()
@click.argument("name")
@click.option("--description", default="", help="What belongs in it.")
@options.output
def add(name: str, description: str) -> None:
    """Add a category for your rheograms, named group/name."""
    from dataclasses import replace

    from srdb.common.category_names import category_key
    from srdb.reports.views.lab.rheograms import categories_view

    added, name = srdb.add_category(options.store(), name, description), category_key(name)
    view = categories_view(
        [category for category in srdb.categories(options.store()) if category.name == name]
    )
    answer = f"Added {name}." if added else f"{name} is there already."
    show(replace(view, tables=(), notes=(), answer=answer))


@categories.command("add-correlation")
@click.argument("file")
@options.replace
@options.database
def add_correlation(file: str, replace: bool) -> None:
    """Add a correlation of your own, from a TOML file."""
    from srdb.common.documents import read_text

    text = read_text(file)
    with about(file):
        click.echo(f"Added {srdb.add_correlation(options.store(), text, replace=replace)}.")


@categories.command()
@click.argument("name")
@options.yes
@options.database
def remove(name: str, yes: bool) -> None:
    """Remove an empty category, or a correlation that you added."""
    options.confirm(yes, f"Remove {name}?")
    srdb.remove_category(options.store(), name)
    click.echo(f"Removed {name}.")
