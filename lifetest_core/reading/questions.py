"""The two refusals that a user can settle: a file that reads in more than one way, and cells that cannot be used."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from lifetest_core.errors import DataError
from lifetest_core.formatting import counted, listed

MOST_PROBLEMS_KEPT = 100
MOST_NAMED = 10
_MOST_SHOWN = 5


class Question(DataError):
    """The file reads in more than one way. `choices` maps each answer to the `read` arguments that give it."""

    def __init__(
        self, prompt: str, argument: str, choices: Mapping[str, Mapping[str, Any]] | None = None, example: str = ""
    ) -> None:
        self.prompt = prompt
        self.argument = argument
        self.choices = {label: dict(answer) for label, answer in (choices or {}).items()}
        self._example = example
        calls = [", ".join(f"{key}={value!r}" for key, value in answer.items()) for answer in self.choices.values()]
        shown = [f"{call} ({label})" for call, label in zip(calls[:_MOST_SHOWN], self.choices, strict=False)]
        typed = [f"{argument}={example}"] if example or not shown else []
        super().__init__(f"{prompt} Settle it with {' or '.join(typed + shown)}.")

    def with_choices(self, choices: Mapping[str, Mapping[str, Any]]) -> "Question":
        return Question(self.prompt, self.argument, choices, self._example)

    def __reduce__(self) -> tuple[Any, ...]:
        return Question, (self.prompt, self.argument, self.choices, self._example)


class Problem(NamedTuple):
    """One cell that cannot be used. `row` is its number in the user's file."""

    row: int
    column: str
    value: str
    reason: str

    def __str__(self) -> str:
        value = f" ('{self.value}')" if self.value else ""
        return f"row {self.row}, column '{self.column}'{value}: {self.reason}"


class BadRows(DataError):
    """`total` rows cannot be used. `problems` describes the first hundred. `loss` is the good data, if any, that
    would go with them."""

    def __init__(self, problems: Sequence[Problem], total: int, loss: str = "") -> None:
        self.problems = list(problems[:MOST_PROBLEMS_KEPT])
        self.total, self.loss = total, loss
        shown = "; ".join(map(str, self.problems[:_MOST_SHOWN]))
        more = f"; and {total - _MOST_SHOWN:,} more" if total > _MOST_SHOWN else ""
        advice = f": leaving them out would lose {loss}" if loss else ", or leave such rows out with skip_bad_rows=True"
        super().__init__(f"{counted(total, 'row')} cannot be used: {shown}{more}. Mend the file{advice}.")

    def __reduce__(self) -> tuple[Any, ...]:
        return BadRows, (self.problems, self.total, self.loss)


def first_few(items: list[str], total: int = 0) -> str:
    more = max(total, len(items)) - MOST_NAMED
    return listed(items[:MOST_NAMED] + [f"{more:,} more"] * (more > 0))
