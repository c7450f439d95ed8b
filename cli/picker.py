"""Commands that correlate, pick and check."""

from typing import Any

import click

import srdb
from srdb_cli import options
from srdb_cli.printing import show, working

category = click.argument("category")


@click.command()
@category
@options.together(
    options.form, options.temperature_model, options.level, options.whose_limits, options.selection
)
@options.charted
def correlate(category: str, **flags: Any) -> None:
    """Regress a category's stress on DS% at each shear rate."""
    from srdb.reports.views.picker import correlation_view

    with working("Correlating"):
        found = srdb.correlate(options.store(), category, options.pick_settings(flags))
    show(correlation_view(found))


@click.command()
@category
@options.picking
@click.option("--save", metavar="NAME", help="Keep the fluid in stock, with how it was picked.")
@options.replace
@options.charted
def pick(category: str, save: str | None, replace: bool, **flags: Any) -> None:
    """Herschel-Bulkley coefficients at a DS% and temperature, with limits."""
    from srdb.reports.views.picker import pick_view

    if flags["ds"] is None and flags["moisture"] is None:
        raise click.UsageError("Give --ds, or --moisture.")
    settings = options.pick_settings(flags)
    with working("Correlating"):
        found = srdb.pick(options.store(), category, settings=settings, **flags)
    if save:
        srdb.save_pick(options.store(), save, found, replace=replace)
        click.echo(f"Saved as the stock fluid '{save}'.", err=True)
    show(pick_view(found))


@click.command()
@category
@options.together(options.temperature_model, options.level, options.whose_limits, options.selection)
@options.charted
def validate(category: str, **flags: Any) -> None:
    """Leave each sample and each site out in turn, to test a correlation."""
    from srdb.reports.views.checks import validation_view

    with working("Validating"):
        found = srdb.validate(options.store(), category, options.pick_settings(flags))
    show(validation_view(found))


@click.command()
@category
@options.selection
@options.charted
def temperature(category: str, **flags: Any) -> None:
    """Fit how a category's stress follows temperature."""
    from srdb.reports.views.checks import temperature_view

    show(
        temperature_view(
            srdb.temperature_effect(options.store(), category, options.pick_settings(flags))
        )
    )


@click.command()
@click.argument("groups", nargs=-1, metavar="A B")
@click.option("--all", "every", is_flag=True, help="Every pair, corrected for the number of tests.")
@click.option("--category", help="Compare sites within this category.")
@options.together(options.temperature_model, options.evidence)
@options.charted
def compare(groups: tuple[str, ...], every: bool, category: str | None, **flags: Any) -> None:
    """Are two categories, or two sites, one population?

    A and B are each CATEGORY or CATEGORY@SITE; with --category, they are sites.
    """
    from srdb.reports.views.checks import comparison_view, matrix_view

    if len(groups) != (0 if every else 2):
        raise click.UsageError("Name two groups, or give --all.")
    store, settings = options.store(), options.pick_settings(flags)
    if every:
        show(matrix_view(srdb.compare_all(store, category=category, settings=settings)))
    else:
        show(
            comparison_view(
                srdb.compare(store, groups[0], groups[1], category=category, settings=settings)
            )
        )
