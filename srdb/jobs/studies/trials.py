"""The job that a study puts through the checks, for one of its answers."""

from dataclasses import replace

from srdb.hydraulics.pumps import Pump
from srdb.jobs.fluid_spec import JobFluid
from srdb.jobs.job import Job


def trial_job(job: Job, entry: JobFluid, limit: int, pump: Pump | None, flow: float) -> Job:
    """With just one limit of one fluid, and one pump, which is to pump this flow."""
    job = job if entry.ds_range else cases_without(job, "ds")
    return replace(
        job,
        entries=(entry.at_limit(limit),),
        pumps=(pump,) if pump else (),
        flow=flow - job.pipeline.added_before_pump,
    )


def cases_without(job: Job, *keys: str) -> Job:
    """The job, with these keys cleared from each of its cases."""
    cleared = dict.fromkeys(keys)
    return replace(job, cases=tuple(case.model_copy(update=cleared) for case in job.cases))
