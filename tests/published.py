"""Our figures beside the published ones. `python -m tests.published` rewrites the table."""

import srdb
from tests.support import ROOT, case

PAGE = ROOT / "docs" / "validation.md"
START, END = "<!-- published -->\n", "<!-- /published -->\n"
SAME = "Agrees."


def manual():
    job = case("transfer-main")
    line, duty = srdb.analyse(job)[0], srdb.duty(job)[0]
    yield "System head, water at 15 l/s (m)", "17.51", line.system_head, SAME
    yield "Duty flow (l/s)", "62.98", duty.flow * 1e3, SAME
    yield "Duty head (m)", "157.64", f"{duty.head:.2f}", "Agrees within 0.01%."
    for name, row, k in (
        ("entrance", 0, "0.5013"),
        ("100 m pipe", 14, "32.56"),
        ("globe valve", 13, "5.024"),
    ):
        yield f"k of the {name}", k, line.components[row].loss_coefficient, SAME
    yield (
        "k of the reducer",
        "1.2586",
        line.components[9].loss_coefficient,
        "Theirs needs four times the smooth-wall Darcy factor in Hooper's formula.",
    )


def septien():
    ranges = {
        0.2: ("924-2537", "180-479", "52-115", "27-42"),
        0.3: ("298-714", "65-133", "28-41", "22-24"),
    }
    why = (
        "Their table cannot be reproduced from their printed K and n, which we use. Every pick "
        "of it warns of this."
    )
    for bore, printed in ranges.items():
        cases = srdb.sweep(case("pit-emptying"), {"moisture": [75, 80, 85, 90], "diameter": [bore]})
        for found, theirs in zip(cases, printed, strict=True):
            yield (
                f"Head, {bore * 1e3:g} mm, {found.values['moisture']:g}% moisture (m)",
                theirs,
                found.system_head,
                why,
            )
            why = "As above."


def abdulkareem():
    job = case("mixer-feed")
    line = srdb.analyse(job)[0]
    yield (
        "Darcy friction factor",
        "0.02669",
        4 * line.components[1].fanning_f,
        "Within 1%; ours is Colebrook-White.",
    )
    yield "Head loss (m)", "0.221", line.whole.friction, "Within 1%."
    engine = srdb.drive_rating(1500, driver="engine", ambient_temperature=35, altitude=500)
    yield (
        "Engine rating (kW)",
        "1.894",
        engine.rating / 1e3,
        "Within 1%, from a shaft power of 1.50 kW.",
    )
    yield (
        "Atmosphere at 500 m (m of water)",
        "7.04",
        job.pipeline.atmosphere / line.weight,
        "Theirs is wrong: the standard atmosphere there is 95.5 kPa.",
    )


def sadjere():
    (suck,) = srdb.vacuum(case("vacuum-suction"), tank_volume=0.1)
    (blow,) = srdb.vacuum(case("vacuum-blow"), tank_volume=0.1, blow=True)
    air = srdb.air_side(
        tank_volume=0.1, tank_pressure=37_302, nozzle=0.0125, line=0.0254, pump_speed=0.035
    )
    yield (
        "Reynolds number in the hose",
        "1161.5",
        srdb.analyse(case("vacuum-suction"))[0].components[1].reynolds,
        SAME,
    )
    yield (
        "Suction (kPa absolute)",
        "37.302",
        suck.tank_pressure / 1e3,
        "A slip of theirs: their own expression gives 38.41.",
    )
    yield "Blow (kPa absolute)", "187.756", blow.tank_pressure / 1e3, SAME
    yield "Time to fill 100 l (s)", "57", suck.fill_time, SAME
    yield (
        "Knudsen number at their suction (10⁻⁶)",
        "6.76 and 8.89",
        air.knudsen * 1e6,
        "They print two values. Ours is π c̄ η/(4 p d).",
    )
    yield "Choked air flow (l/s)", "24.4", air.choked_flow * 1e3, SAME
    yield "Reynolds number of the air (thousands)", "80.92", air.reynolds / 1e3, "Within 1%."
    yield (
        "Air pump's inlet (kPa absolute)",
        "68.9",
        air.pump_inlet_pressure / 1e3,
        "They read it off a chart; we solve the equation.",
    )


def aguaclara():
    job = case("orifice-doser")
    bore = srdb.pipe_loss(
        job.fluids[0], flow=job.flow, diameter=0.003, length=0.00254, roughness=1.5e-6
    )
    yield (
        "Tube friction at 123.956 ml/s (mm)",
        "18.966",
        srdb.analyse(job)[0].components[1].friction_head * 1e3,
        "Within 1%.",
    )
    yield "Wall friction in one plate (mm)", "297.765", bore.head_loss * 1e3, "Within 1%."
    (doser,) = srdb.doser(job, lowest_level=0.127)
    yield (
        "Flow at a level of 25 in (ml/s)",
        "23.888",
        doser.flows[-1] * 1e6,
        "They leave out each plate's contraction, and add the losses to the driving head.",
    )


SOURCES = {
    "Framatome BHR, *SLOT 2.0 User Manual* (2022)": manual,
    (
        "Septien and others, *Rheological, viscoelastic and plastic properties of faecal sludge "
        "from VIP latrines*"
    ): septien,
    (
        "Abdulkareem, Ikeleji and Auta, *Head Determination and Pump Selection for a Water "
        "Treatment Plant in Villages around Maiduguri*"
    ): abdulkareem,
    (
        "Sadjere and Iloba, *Determination of the Pressure Regimes in the Design of a Portable "
        "Faecal Slurry Evacuation System* (2020)"
    ): sadjere,
    "AguaClara, *Series of Orifices Design*": aguaclara,
}


def page():
    text, lines = PAGE.read_text(encoding="utf-8"), []
    for title, rows in SOURCES.items():
        lines += [
            f"### {title}",
            "",
            "| Figure | Published | srdb | Why they differ |",
            "|---|---|---|---|",
        ]
        lines += [
            f"| {what} | {theirs} | {ours if isinstance(ours, str) else f'{ours:.4g}'} | {why} |"
            for what, theirs, ours, why in rows()
        ]
        lines.append("")
    return text.partition(START)[0] + START + "\n".join(lines) + END + text.partition(END)[2]


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
