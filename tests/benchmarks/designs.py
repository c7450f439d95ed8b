"""The properties of random hilly designs, on more seeds than the tests have time for."""

from tests.jobs import test_one_calculation as tests

_PROPERTIES = {
    "a job, its network and that network cut agree": (
        tests.test_a_job_its_network_and_that_network_cut_agree
    ),
    "restart is never below creeping flow": (
        tests.test_restart_is_never_below_the_head_at_creeping_flow
    ),
    "no pass fails once vented": tests.test_nothing_passes_outright_that_fails_once_vented,
    "the speed that is recommended passes": tests.test_the_speed_that_is_recommended_passes,
}


def _holds(test, seed):
    try:
        test(seed)
    except AssertionError:
        return False
    return True


def properties():
    for words, test in _PROPERTIES.items():
        held = sum(_holds(test, seed) for seed in range(500))
        yield f"500 random hilly designs: {words}", f"{held} hold", "", "", "all"
