"""A result's warnings as they are shown: each matter once, and the gravest first."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from srdb.common.errors import GRADES, SYNTHETIC, Notice
from srdb.common.messages import by_medium, merged, say, sentences, shape_of

_MOST_OF_A_KIND = 3


@dataclass(frozen=True)
class RowWarning:
    """A warning, the rows that it concerns (none: all of them), and their names.

    It may stand for several `members` that differ only in their figures, which become ranges.
    """

    notice: Notice
    rows: frozenset[int]
    subject: str
    members: tuple[Notice, ...]

    @property
    def grade(self) -> str:
        return self.notice.grade

    def __str__(self) -> str:
        if not self.subject:
            return self.notice.message
        return say("{subject}: {message}", subject=self.subject, message=self.notice.message)


def gathered(
    rows_of: Mapping[Notice, Sequence[int]], subject_of: Callable[[list[int]], str]
) -> list[RowWarning]:
    """`subject_of` names a set of rows, and gives no name where they are all the rows."""
    kinds: dict[tuple[str, str], dict[object, list[Notice]]] = {}
    for notice in rows_of:
        alike = kinds.setdefault((notice.code, notice.grade), {})
        alike.setdefault(shape_of(notice.message), []).append(notice)

    def as_one(message: str, members: list[Notice]) -> RowWarning:
        rows = sorted({row for notice in members for row in rows_of[notice]})
        subject = subject_of(rows) if all(rows_of[notice] for notice in members) else ""
        notice = replace(members[0], message=message)
        return RowWarning(notice, frozenset(rows if subject else ()), subject, tuple(members))

    warnings = []
    for alike in kinds.values():
        groups = list(alike.values())
        # A warning about no row, such as a file's, is never left to a count.
        most = _MOST_OF_A_KIND if all(rows_of[group[0]] for group in groups) else len(groups)
        warnings += [as_one(merged([n.message for n in group]), group) for group in groups[:most]]
        if rest := [notice for group in groups[most:] for notice in group]:
            counted = f"There are {len(groups) - most} more warnings of the same kind as the last."
            listing = by_medium(say("{flag.json} lists them all."), "")
            warnings.append(replace(as_one(sentences(counted, listing), rest), subject=""))
    return sorted(warnings, key=lambda warning: _rank(warning.notice))


def once_each(notices: Iterable[Notice]) -> list[Notice]:
    """For warnings that belong to no table."""
    return [own.notice for own in gathered(dict.fromkeys(notices, ()), lambda _: "")]


def _rank(notice: Notice) -> tuple[bool, bool, int]:
    return notice != SYNTHETIC, notice.code != "short-of-flow", GRADES.index(notice.grade)
