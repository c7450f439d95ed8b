"""Commands that correlate, pick and check."""

import click

import srdb
from srdb_cli import options
from srdb_cli.printing import show, warn, working

category = click.argument("category")


@click.command()
@category
@options.pick_settings(
    options.form, options.temperature_model, options.level, options.whose_limits, options.selection
)
@options.charted
def correlate(category: str, settings: "srdb.PickSettings") -> None:
    """Show how a category's stress rises with its dry solids (DS)."""
    from srdb.reports.views.picker.correlation import correlation_view

    with working("Correlating"):
        found = srdb.correlate(options.store(), category, settings)
    show(correlation_view(found))


@click.command()
@category
@options.picking
@click.option("--save", metavar="NAME", help="Keep the fluid in stock, with how it was picked.")
@options.replace
@options.flag("--openfoam", "Print the mean fluid as OpenFOAM's transportProperties.")
@options.charted
def pick(
    category: str,
    save: str | None,
    replace: bool,
    openfoam: bool,
    conditions: options.Conditions,
    settings: "srdb.PickSettings",
) -> None:
    """Predict a sludge's flow curve at a DS and a temperature.

    It gives Herschel-Bulkley coefficients at the lower, mean and upper prediction limits.
    """
    from srdb.reports.views.picker.pick import pick_view

    if conditions.ds is None and conditions.moisture is None:
        raise click.UsageError("Give the dry solids content with --ds, or give --moisture.")
    if openfoam and any(map(options.setting, ("json", "csv", "plot"))):
        raise click.UsageError("--openfoam cannot go with --json, --csv or --plot.")
    with working("Correlating"):
        found = conditions.pick(category, settings)
    if save:
        srdb.save_pick(options.store(), save, found, replace=replace)
        click.echo(f"Saved as the stock fluid '{save}'.", err=True)
    if openfoam:
        click.echo(srdb.openfoam_dictionary(found.mean), nl=False)
        warn(found.mean.warnings)
    else:
        show(pick_view(found))


@click.command()
@category
@options.pick_settings(
    options.temperature_model, options.level, options.whose_limits, options.selection
)
@options.charted
def validate(category: str, settings: "srdb.PickSettings") -> None:
    """Test how well a correlation predicts samples it has not seen.

    Each sample, and then each site, is left out in turn and predicted from the rest.
    """
    from srdb.reports.views.picker.validation import validation_view

    with working("Validating"):
        found = srdb.validate(options.store(), category, settings)
    show(validation_view(found))


@click.command()
@category
@options.pick_settings(options.selection)
@options.charted
def temperature(category: str, settings: "srdb.PickSettings") -> None:
    """Show how a category's stress changes with temperature."""
    from srdb.reports.views.picker.temperature import temperature_view

    show(temperature_view(srdb.temperature_effect(options.store(), category, settings)))


@click.command()
@click.argument("groups", nargs=-1, metavar="A B")
@click.option("--all", "every", is_flag=True, help="Compare every pair, allowing for their number.")
@click.option("--category", help="Compare sites within this category.")
@options.pick_settings(options.temperature_model, options.evidence)
@options.charted
def compare(
    groups: tuple[str, ...], every: bool, category: str | None, settings: "srdb.PickSettings"
) -> None:
    """Test whether two categories, or two sites, can be pooled.

    A and B are each CATEGORY or CATEGORY@SITE; with --category, they are sites.
    """
    from srdb.reports.views.picker.comparison import comparison_view, matrix_view

    if len(groups) != (0 if every else 2):
        raise click.UsageError("Name two groups, or give --all.")
    store = options.store()
    if every:
        show(matrix_view(srdb.compare_all(store, category=category, settings=settings)))
    else:
        show(
            comparison_view(
                srdb.compare(store, groups[0], groups[1], category=category, settings=settings)
            )
        )
