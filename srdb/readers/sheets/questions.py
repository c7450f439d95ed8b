"""Doubts about a file that reading options settle, and how they are all asked at once.

A reader raises a `Question` at its first doubt. `asking` then reads on under the likeliest answer,
to meet the next doubt, and so on until the file reads. Nothing that is read on a guess is used.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from srdb.common.errors import InputError
from srdb.common.messages import carrying, joined, say
from srdb.readers.sheets.options import ReadOptions, given_options, refuse_foreign

Result = TypeVar("Result")
Answer = Mapping[str, Any]  # fields of ReadOptions
_MOST_TRIALS = 24
_RESCUES = {"skip_row", "leg_column"}


class Question(InputError):
    """`answers` are the ways to settle it, the likeliest first.

    With `last_resort`, the file may simply be of another kind, so that what a trial goes on to
    find says nothing about it. `blanks` are the options of which the file gives no hint, such as
    a citation: their values only let the trial go on, and are never offered. Where no value would
    even do for a trial, as when no column fits, the answer gives None, and the trial ends there.
    With `is_guess`, the answers pick columns by little evidence. No later answer may rescue one by
    leaving out the rows that disprove it, or by giving it another role.
    """

    def __init__(
        self,
        message: str,
        *answers: Answer,
        last_resort: bool = False,
        blanks: tuple[str, ...] = (),
        is_guess: bool = False,
    ) -> None:
        super().__init__(message)
        self.is_guess = is_guess
        self.answers, self.last_resort, self.blanks = answers, last_resort, blanks


@dataclass(frozen=True)
class Guess:
    """The options under which a refused file was seen to read, and the other `choices` for them.

    An answer of None is one that only the user can give. A guess travels in the refusal's message,
    so that a command or a form can be made from it however the refusal is passed on.
    """

    kind: str
    file: str
    answers: Answer
    choices: Mapping[str, tuple[Any, ...]]


def asking(
    kind: str, file: str, read: Callable[[ReadOptions], Result], options: ReadOptions | None
) -> Result:
    """Read with these options, or refuse with every open question in one message."""
    options = options or ReadOptions()
    refuse_foreign(options, kind)
    try:
        return read(options)
    except Question as question:
        trail = _Trials(read).follow(question, options)
    asked = list(dict.fromkeys(str(question) for question in trail.questions))
    if trail.fault:
        asked.append(say("With that settled, a fault remains. {fault}", fault=str(trail.fault)))
    message = asked[0]
    if len(asked) > 1:
        numbered = (say("{number}. {text}", number=n, text=own) for n, own in enumerate(asked, 1))
        message = joined([f"There are {len(asked)} things to settle.", *numbered], "\n")
    if trail.settled is None:
        raise InputError(message)
    before = given_options(options)
    answers = {k: own for k, own in given_options(trail.settled).items() if own != before.get(k)}
    choices: dict[str, tuple[Any, ...]] = {}
    for answer in (answer for question in trail.questions for answer in question.answers):
        for name, value in answer.items():
            if value is not None:
                choices[name] = tuple(dict.fromkeys([*choices.get(name, ()), value]))
    for name in (*trail.blanks, *(name for own in trail.questions for name in own.blanks)):
        answers[name], choices[name] = None, ()
    raise InputError(carrying(message, Guess(kind, file, answers, choices)))


@dataclass(frozen=True)
class _Trail:
    """The questions met, and either the options that read the file or the fault that stops it."""

    questions: tuple[Question, ...] = ()
    settled: ReadOptions | None = None
    fault: InputError | None = None
    blanks: tuple[str, ...] = ()


class _Trials:
    """A depth-first search through the answers."""

    def __init__(self, read: Callable[[ReadOptions], object], *, is_rerun: bool = False) -> None:
        self.read, self.tried, self.is_rerun = read, set[ReadOptions](), is_rerun

    def follow(self, question: Question, options: ReadOptions, *, on_guess: bool = False) -> _Trail:
        self.tried.add(options)
        trails = []
        for answer in question.answers:
            if on_guess and not question.is_guess and _RESCUES & set(answer):
                continue
            answered = replace(options, **{k: own for k, own in answer.items() if own is not None})
            if blanks := tuple(name for name, own in answer.items() if own is None):
                return _Trail((question,), answered, blanks=blanks)
            answered = replace(answered, skip_row=sorted({*options.skip_row, *answered.skip_row}))  # type: ignore[arg-type]
            if answered not in self.tried and len(self.tried) < _MOST_TRIALS:
                is_guess = question.is_guess and any(name.endswith("_column") for name in answer)
                trails.append(self._try(answered, on_guess=on_guess or is_guess))
                if trails[-1].settled:
                    trail = self._direct(trails[-1], answer, answered)
                    return replace(trail, questions=(question, *trail.questions))
        likeliest = trails[0] if trails and not question.last_resort else _Trail()
        return replace(likeliest, questions=(question, *likeliest.questions))

    def _direct(self, trail: _Trail, answer: Answer, answered: ReadOptions) -> _Trail:
        """Where a later answer replaced this one, the questions between were about a wrong one."""
        final = {name: getattr(trail.settled, name) for name in answer if name != "skip_row"}
        corrected = replace(answered, **final)
        if corrected == answered or self.is_rerun:
            return trail
        direct = _Trials(self.read, is_rerun=True)._try(corrected)
        return direct if direct.settled else trail

    def _try(self, options: ReadOptions, *, on_guess: bool = False) -> _Trail:
        self.tried.add(options)
        try:
            self.read(options)
        except Question as question:
            return self.follow(question, options, on_guess=on_guess)
        except InputError as fault:
            return _Trail(fault=fault)
        return _Trail(settled=options)
