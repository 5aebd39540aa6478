"""The pieces from which the table in `exchange/workflow.py` is built, and the code that runs it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar

from flask import current_app

from exchange.core.access import Actor
from exchange.core.database import Record

if TYPE_CHECKING:
    from exchange.core.events import Event

SubjectT = TypeVar("SubjectT", bound=Record)
Handler: TypeAlias = Callable[[SubjectT, Actor, "Event"], None]

ANY = "*"


@dataclass(frozen=True)
class EventKind(Generic[SubjectT]):
    """One thing that can happen to a model's records. The action `ANY` stands for all of them."""

    model: type[SubjectT]
    action: str

    @property
    def name(self) -> str:
        """The name that is stored and sent to webhooks, such as `offer.accept`."""
        return f"{self.model.noun.replace(' ', '_')}.{self.action}"


def action_of(kind: EventKind[Any] | str) -> str:
    return kind if isinstance(kind, str) else kind.action


class Step:
    """What higher packages add to one kind of event. Each handler gets the subject, actor and event.

    `checks` change nothing and may raise a refusal. `effects` change records. `notices` tell people and
    peers. All run in the verb's transaction, so one that raises undoes the whole step.
    """

    def __init__(
        self,
        kind: EventKind[SubjectT],
        *,
        checks: Sequence[Handler[SubjectT]] = (),
        effects: Sequence[Handler[SubjectT]] = (),
        notices: Sequence[Handler[SubjectT]] = (),
    ) -> None:
        self.kind: EventKind[Any] = kind
        self.checks: Sequence[Handler[Any]] = checks
        self.effects: Sequence[Handler[Any]] = effects
        self.notices: Sequence[Handler[Any]] = notices


class Workflow:
    """A table of steps, with at most one for each kind of event."""

    def __init__(self, *steps: Step) -> None:
        self.steps: dict[str, Step] = {}
        for step in steps:
            if self.steps.setdefault(step.kind.name, step) is not step:
                raise ValueError(f"The workflow lists {step.kind.name} twice.")

    def run(
        self, subject: Record, actor: Actor, event: "Event", own_effects: Callable[[], object] | None
    ) -> None:
        """Run the three phases. In each, the event's own step comes before the one for any event."""
        names = (event.kind, EventKind(type(subject), ANY).name)
        steps = [self.steps[name] for name in names if name in self.steps]
        for check in [one for step in steps for one in step.checks]:
            check(subject, actor, event)
        if own_effects:
            own_effects()
        for effect in [one for step in steps for one in step.effects]:
            effect(subject, actor, event)
        for notice in [one for step in steps for one in step.notices]:
            notice(subject, actor, event)


def current_workflow() -> Workflow:
    return current_app.extensions["workflow"]
