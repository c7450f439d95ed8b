"""The one verdict on a design. For a job with no pump yet, it is the duty to ask for."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from srdb.common.messages import sentences
from srdb.jobs.checking.findings import FAIL, Check
from srdb.jobs.job import Job
from srdb.jobs.solving import lacks_pump
from srdb.reports.views.jobs.design_check import standing, verdict_text
from srdb.reports.views.jobs.enquiry import duty_to_ask_for

if TYPE_CHECKING:
    from srdb.jobs.network.document import Network

SIZING = "sizing"


class Verdict(NamedTuple):
    """`result` is that of a check, or sizing."""

    result: str
    text: str


def is_sizing(design: "Job | Network") -> bool:
    return isinstance(design, Job) and lacks_pump(design) and bool(design.flow)


def design_verdict(design: "Job | Network", checks: Sequence[Check]) -> Verdict:
    result = standing(checks)
    if not (isinstance(design, Job) and is_sizing(design)):
        return Verdict(result, verdict_text(checks))
    if result == FAIL:
        return Verdict(FAIL, sentences(verdict_text(checks), "That is before any pump is chosen."))
    return Verdict(SIZING, duty_to_ask_for(design))
