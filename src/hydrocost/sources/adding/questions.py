"""Asks all that a file leaves open in one round, and proposes a command that answers it."""

import math
import re
import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from hydrocost.errors import InputError
from hydrocost.sources.adding.request import Request

# Each costs one reading of the first rows.
_MOST_ATTEMPTS = 40
# How far from a typical cost per kW a list may be, and how near it must be to end the search for answers.
PLAUSIBLE_FACTOR, _NEAR_FACTOR = 8, 3


class QuestionError(InputError):
    """Something that only an option can settle.

    `answers` are the option's values that may do so, the likeliest first. Where none can be proposed, the
    command shows `placeholder`, and the first answer serves only to find the further questions.
    """

    def __init__(
        self, problem: str, option: str, answers: Sequence[str], placeholder: str | None = None
    ) -> None:
        super().__init__(problem)
        self.option, self.answers, self.placeholder = option, list(answers), placeholder


@dataclass
class Attempt:
    """How the first rows read under one set of answers."""

    answered: list[tuple[QuestionError, str]] = field(default_factory=list)
    distance: float = math.inf  # the factor by which the median cost per kW misses a typical one
    faults: list[str] = field(default_factory=list)  # what no option mends
    unsaid: list[str] = field(default_factory=list)  # what the rows would lack, and load without


def _try_answers(
    read: Callable[[Request], Attempt], request: Request, answered: list[tuple[QuestionError, str]]
) -> Iterator[Attempt]:
    try:
        attempt = read(request)
    except QuestionError as question:
        if any(str(question) == str(earlier) for earlier, _ in answered):
            yield Attempt(answered)
        elif not question.answers:
            yield Attempt([*answered, (question, "")])
        else:
            for answer in question.answers[: 1 if question.placeholder else None]:
                yield from _try_answers(
                    read, request.answer(question.option, answer), [*answered, (question, answer)]
                )
    except InputError as error:
        yield Attempt(answered, faults=[str(error)])
    else:
        attempt.answered = answered
        yield attempt


def _rank_attempt(attempt: Attempt) -> tuple[bool, bool, int, float]:
    """Rows must load, at a plausible cost. Then the fewest answers win: enough can fit anything."""
    return bool(attempt.faults), attempt.distance > PLAUSIBLE_FACTOR, len(attempt.answered), attempt.distance


def _quote(argument: str) -> str:
    """Quote for any shell where that can be done, and otherwise for a POSIX one."""
    if re.fullmatch(r"[\w@%+=:./-]+", argument):
        return argument
    return shlex.quote(argument) if re.search(r'[$`"!]|\\(?!\w)', argument) else f'"{argument}"'


def describe_questions(read: Callable[[Request], Attempt], request: Request) -> str:
    """List the questions, with a command. Each is answered in each likely way, to find the next."""
    attempts = []
    for attempt in islice(_try_answers(read, request, []), _MOST_ATTEMPTS):
        attempts.append(attempt)
        if attempt.distance < _NEAR_FACTOR and not attempt.faults:
            break
    best = min(attempts, key=_rank_attempt)
    problems = [*best.faults, *(str(question) for question, _ in best.answered)]
    text = (
        problems[0]
        if len(problems) == 1
        else f"{len(problems)} things are in the way:"
        + "".join(f"\n  {number}. {problem}" for number, problem in enumerate(problems, 1))
    )
    if best.unsaid:
        text += f"\nThe rows would also lack {', '.join(best.unsaid)}."
    answers = [
        part
        for question, answer in best.answered
        for part in (question.option, question.placeholder or answer)
    ]
    if any(question.placeholder for question, _ in best.answered):
        advice = "Fill in the capitals, check the other answers, and run"
    elif best.distance < PLAUSIBLE_FACTOR:
        advice = "These answers give a plausible cost per kW. Check them, and run"
    else:
        advice = "These answers are guesses. Check them, and run"
    command = " ".join(map(_quote, ["hydrocost", "add", *request.arguments, *answers]))
    return f"{text}\n{advice}:\n  {command}"
