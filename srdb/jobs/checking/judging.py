"""Whether a trial design would pass `check`. The design studies ask this of all that they offer."""

from dataclasses import dataclass

from srdb.common.errors import NOTE, SERIOUS, Notice, listed
from srdb.common.messages import by_medium, figure, say, sentences
from srdb.jobs.checking.catalogue import CAN_FAIL, CHECKS, NAMES, failures, findings_at
from srdb.jobs.checking.design import row_of
from srdb.jobs.checking.findings import NOT_CHECKED, Check
from srdb.jobs.checking.job_points import job_points
from srdb.jobs.job import Job


@dataclass(frozen=True)
class Judgement:
    """`failure` is the first check that fails, and `cause` the way in which it does.

    `unchecked` are those that lacked data. It is complete only where nothing fails.
    """

    failure: Check | None
    cause: str | None
    unchecked: tuple[str, ...]

    @property
    def binding(self) -> str | None:
        return self.failure.check if self.failure else None

    @property
    def failure_text(self) -> str:
        if (row := self.failure) is None:
            return ""
        case = f", in the case '{row.case}'" if row.case else ""
        figures = ""
        if row.value is not None and row.allowed and row.check != "curve":
            figures = say(
                ": {value} against {allowed}",
                value=figure(row.value, row.unit or ""),
                allowed=figure(row.allowed, row.unit or ""),
            )
        return say(
            "The {check} check fails on {fluid}{case}{figures}. {detail}",
            check=NAMES[row.check],
            fluid=row.fluid,
            case=case,
            figures=figures,
            detail=row.detail,
        )

    @property
    def notices(self) -> list[Notice]:
        if self.failure:
            return [Notice("fails-check", self.failure_text, SERIOUS)]
        names = [NAMES[check] for check in self.unchecked]
        message = sentences(
            f"These checks need more data, and were not made: {listed(names, len(names))}.",
            by_medium("`srdb check` says what each needs.", "The Check tab says what each needs."),
        )
        return [Notice("not-checked", message, NOTE)] if self.unchecked else []


def judge(job: Job, *, failures_only: bool = False) -> Judgement:
    """Of a job with one pump at most, in all its cases and on clean water too."""
    lacking: set[str] = set()
    for point in job_points(job):
        findings = findings_at(point, CAN_FAIL if failures_only else CHECKS)
        lacking |= {key.check for key, found in findings.items() if found.result == NOT_CHECKED}
        for key, found in failures(findings).items():
            return Judgement(row_of(key, found, point), found.cause, _in_order(lacking))
    return Judgement(None, None, _in_order(lacking))


def _in_order(checks: set[str]) -> tuple[str, ...]:
    return tuple(check for check in CHECKS if check in checks)
