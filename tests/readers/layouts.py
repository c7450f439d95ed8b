"""Small files in each maker's layout, written for these tests. The numbers are made up."""

import io

import xlsxwriter

RATE = [1, 3, 10, 30, 100, 300]
STRESS = [2.5, 2.875, 3.625, 4.75, 7, 10.75]


def lines(template, rates=RATE, stresses=STRESS, comma=False):
    """A line a point, with {n}, rate {x}, stress {y} and viscosity {v} in Pa·s or {mv} in mPa·s."""
    text = "".join(
        template.format(n=n, x=x, y=y, v=y / x, mv=1e3 * y / x, dyne=10 * y) + "\n"
        for n, (x, y) in enumerate(zip(rates, stresses, strict=True), 1)
    )
    return text.replace(".", ",") if comma else text


def workbook(**sheets):
    """Each sheet from tab-separated text."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(
        content, {"strings_to_numbers": True, "strings_to_formulas": False}
    ) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(text.splitlines()):
                sheet.write_row(number, 0, row.split("\t"))
    return content.getvalue()


def steady(template):
    return lines(template, [50] * 6, [5.5, 5.4, 5.3, 5.35, 5.3, 5.3])


RHEOCOMPASS = (
    "Project:\tPlant\n\nTest:\tSludge A\n\nResult:\tFlow curve 1\nInterval and data points:\t1\t6\n"
    "Interval data:\tPoint No.\tShear Rate\tShear Stress\tViscosity\tTemperature\n\t\t\t\t\t\n"
    "\t\t[1/s]\t[Pa]\t[mPa·s]\t[°C]\n" + lines("\t{n}\t{x}\t{y}\t{mv:.5g}\t20")
)
RHEOPLUS = "Data Series Information\nName:;;;Schlamm 1\n" + "".join(
    (
        f"\nInterval:;;;{number}\nNumber of Data Points:;;;6\n\nMeas. Pts.;Shear Stress;Shear "
        f"Rate;Temperature\n;[Pa];[1/s];[°C]\n{rows}"
    )
    for number, rows in (
        (1, steady("{n};{y};{x};20").replace(".", ",")),
        (2, lines("{n};{y:.4E};{x};20", comma=True)),
    )
)
TRIOS_FLOW = (
    "Flow sweep - 2\nStress\tShear rate\tViscosity\tStep "
    "time\tTime\tTemperature\nPa\t1/s\tPa.s\ts\ts\t°C\n"
) + lines("{y}\t{x}\t{v:.5g}\t{n}\t9{n}\t20")
TRIOS_SWING = (
    "Frequency sweep - 1\nStorage modulus\tAngular frequency\tStress\tShear "
    "rate\nPa\trad/s\tPa\t1/s\n"
) + lines("90\t{x}\t{y}\t{x}")
RHEOWIN = (
    "\tt in s\tT in °C\t{rate}\t{stress}\n"
    + steady("1|{n}\t{n}\t20\t{x}\t{y}")
    + lines("2|{n}\t1{n}\t20\t{x}\t{y}")
)
KINEXUS = (
    (
        "Action Name,Time (action)(s),Temperature(°C),Complex shear stress(Pa),Shear "
        "rate(s-¹),Shear stress(Pa),Frequency(Hz)\n"
    )
    + steady("Pre-shear,{n},20,,{x},{y},")
    + lines("Amplitude table,{n},20,{y},{x},{y},1")
    + lines("Table of shear rates,{n},20,,{x},{y},")
)
BROOKFIELD = (
    "Speed (RPM),Torque (%),Viscosity (cP),Shear Stress (dyne/cm²),Shear Rate "
    "(1/s),Temperature (°C)\n"
) + lines("{x},5{n},{mv:.5g},{dyne},{x},20")

# Each holds one flow curve, RATE against STRESS, at 20 °C.
LAYOUTS = {
    "rheocompass": RHEOCOMPASS.replace("\n", "\r\n").encode("utf-16"),
    "rheoplus": RHEOPLUS.encode("cp1252"),
    "trios-text": (
        f"Filename\trun\nInstrument name\tDHR\n\n[step]\n{TRIOS_SWING}\n[step]\n{TRIOS_FLOW}"
    ).encode(),
    "trios-csv": f"{TRIOS_SWING}\n{TRIOS_FLOW}".replace("\t", ",").encode("utf-8-sig"),
    "trios-xlsx": workbook(Details="Filename\trun", Swing=TRIOS_SWING, Flow=TRIOS_FLOW),
    "rheowin-text": RHEOWIN.format(rate="GP in 1/s", stress="Tau in Pa")
    .replace(".", ",")
    .encode("cp1252"),
    "rheowin-slash": RHEOWIN.format(rate="GP / 1/s", stress="Tau / Pa").replace("\t", ";").encode(),
    "rheowin-xlsx": workbook(Job=RHEOWIN.format(rate="ɣ̇ in 1/s", stress="τ in Pa")),
    "kinexus": KINEXUS.encode("cp1252"),
    "kinexus-mojibake": workbook(Data=KINEXUS.encode().decode("cp1252").replace(",", "\t")),
    "brookfield": BROOKFIELD.encode(),
    "french": (
        "Boue digérée\n\nTemps (s);Taux de cisaillement (1/s);Contrainte (Pa);Température (°C)\n"
        + lines("{n};{x};{y};20", comma=True)
    ).encode("cp1252"),
    "by-units": (
        "Prędkość ścinania [1/s]\tNaprężenie [Pa]\tTemperatura [°C]\n" + lines("{x}\t{y}\t20")
    ).encode(),
    "viscosity-only": ("Scherrate,Viskosität,T\n1/s,mPas,K\n" + lines("{x},{mv},293.15")).encode(),
    "missing-values": (
        (
            "Shear rate (1/s),Shear stress (Pa),Temp "
            "(F)\n0.1,******,68\n0.2,#NUM!,68\n0.3,invalid point,68\n"
        )
        + lines("{x},{y},68")
    ).encode(),
}
