"""The command that answers a refused file's questions, ready to be pasted."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from srdb.common.files import matching
from srdb.common.messages import carried
from srdb.common.shell import as_typed
from srdb.readers.sheets.questions import Guess


def further_commands(error: Exception, given: Mapping[str, Any]) -> Iterator[str]:
    """`given` has the command's `arguments`, and the `paths` among them that name lab files."""
    for guess in carried(str(error), Guess):
        if not guess.file:  # it was pasted into a job, which has to be edited
            continue
        if guess.kind == "route":
            start = ["job", "route", _job_file(given["arguments"], guess.file), guess.file]
        else:
            start = _same_command(given["arguments"], given.get("paths", ()), guess)
        if None in guess.answers.values():
            yield "Fill in the words in capitals, check any other answers, and run:"
        else:
            yield "The answers below are only srdb's guess. Correct any that is wrong, and run:"
        yield "  " + as_typed(["srdb", *start, *_flags(guess)])


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _flags(guess: Guess) -> Iterator[str]:
    for name, answer in guess.answers.items():
        for value in answer if isinstance(answer, tuple) else [answer]:
            yield _flag(name)
            if value is not True:
                yield name.upper() if value is None else str(value)


def _same_command(arguments: list[str], paths: tuple[str, ...], guess: Guess) -> list[str]:
    """Less the flags that the answers replace, and less any other file, which they could spoil."""
    replaced = {_flag(name) for name, answer in guess.answers.items() if answer is not True}
    kept, source = list[str](), iter(arguments)
    for argument in source:
        if argument in replaced:
            next(source, None)
        elif argument.partition("=")[0] not in replaced:
            kept.append(argument)
    if not paths or matching(paths) == [Path(guess.file)]:
        return kept
    for path in paths:
        del kept[len(kept) - 1 - kept[::-1].index(path)]
    return [*kept, guess.file]


def _job_file(arguments: list[str], route_file: str) -> str:
    """The argument that is a file and names the route's."""
    name = Path(route_file).name.encode()
    jobs = (own for own in arguments if own[:1] != "-" and _holds(Path(own), name))
    return next(jobs, "JOB")


def _holds(path: Path, text: bytes) -> bool:
    try:
        return text in path.read_bytes()
    except OSError:
        return False
