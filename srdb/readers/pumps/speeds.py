"""The speed that a table gives for its curve, as a check of the pump's rated speed."""

import re

import numpy as np

from srdb.common.errors import InputError
from srdb.common.messages import say
from srdb.readers.sheets.own_tables import OwnTable

_SLIP = 0.05  # a motor's nominal speed is this much above its true one
_RPM = r"rpm|1/min|min-1|u/min|tr/min|rev/min|об/мин"
_IN_TEXT = re.compile(rf"(?<![\d.,])(\d[., ]\d{{3}}|\d{{2,4}})\s*(?:{_RPM})")
_OF_ANOTHER = re.compile(r"motor|max|\bmin\w* speed|range|\d ?(-|–|to) ?\d")
_SLOWEST_BARE = 200  # under a heading with no unit, less may be in Hz or %


def refuse_other_speed(table: OwnTable, curve: str, rated_speed: float | None) -> None:
    """`curve` is the name by which the table's rows were chosen, if they were."""
    speed = _speed_of(table, curve) if rated_speed else None
    if speed and rated_speed and abs(rated_speed / speed - 1) > _SLIP:
        raise InputError(
            say(
                "The file gives this curve at {speed:g} rpm, but the rated speed is given as "
                "{rated:g} rpm. The rated speed is the one at which the curve was measured, so "
                "correct it or choose another curve.",
                speed=speed,
                rated=rated_speed,
            )
        )


def _speed_of(table: OwnTable, curve: str) -> float | None:
    for column, heading in enumerate(table.headings):
        text = heading.label.casefold()
        values = table.grid.values[table.grid.codes[table.rows, column]]
        values = values[~np.isnan(values)]
        if heading.role or not values.size or _IN_TEXT.search(text) or _OF_ANOTHER.search(text):
            continue
        is_bare = text in ("speed", "drehzahl", "vitesse", "n") and values.min() > _SLOWEST_BARE
        if is_bare or re.search(_RPM, text):
            speed = float(np.median(values))
            return speed * 1000 if speed < 4 and speed % 1 else speed  # 1,450 is a thousand
    heads = [own.text for own in table.headings if own.role in ("head", "pressure")]
    for texts in ([curve], heads, table.titles):
        lines = [text.casefold() for text in texts if not _OF_ANOTHER.search(text.casefold())]
        speeds = {re.sub(r"\D", "", own) for line in lines for own in _IN_TEXT.findall(line)}
        if len(speeds) == 1:
            return float(speeds.pop())
    return None
