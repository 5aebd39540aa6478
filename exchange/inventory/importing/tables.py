"""What can be imported and exported. Each feature's table takes the same upload, check and confirm."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from exchange.core.access import Actor
from exchange.core.errors import Conflict, NotFound
from exchange.core.hooks import Hook
from exchange.core.roles import Permission
from exchange.core.words import listed
from exchange.inventory.importing.listing.repeats import Repeats
from exchange.inventory.importing.reports import Report
from exchange.inventory.vocabulary import Sharing
from exchange.sheets.columns import FileColumn
from exchange.sheets.problems import Problems
from exchange.sheets.progress import Progress, unwatched
from exchange.sheets.reading import Sheet
from exchange.typing.catalogue import Typed


@dataclass(frozen=True)
class ImportRun:
    """One pass over a file: who makes it, what they decided, and where its problems go.

    `typings` types groups of rows by their description; `accepted` names groups whose suggestion is taken.
    """

    actor: Actor
    problems: Problems = field(default_factory=Problems)
    progress: Progress = unwatched
    repeats: Repeats = Repeats.FIRST
    typings: Mapping[str, Typed] = field(default_factory=dict)
    accepted: frozenset[str] = frozenset()
    sharing: Sharing = Sharing.PARTNERS
    untyped_sharing: Sharing = Sharing.OWNER


# The rest of a pass, which is run under the lock. It adds to the problems that it is given.
Finish = Callable[[Problems], Report]


class Outdated(Conflict):
    """Raised by a finish if what was prepared no longer fits the stored records."""

    def __init__(self) -> None:
        super().__init__("Others kept changing these records while the file was read. Try again.")


class ImportTable(ABC):
    """A file larger than `long_from` bytes goes to a job. `home` is the endpoint that lists the records."""

    name: ClassVar[str]
    title: ClassVar[str]
    noun: ClassVar[str]
    permission: ClassVar[Permission]
    home: ClassVar[str]
    long_from: ClassVar[int]
    keeps_other_columns: ClassVar[bool] = False

    @abstractmethod
    def columns(self) -> Sequence[FileColumn]: ...

    def template_columns(self) -> Sequence[FileColumn]:
        return self.columns()

    @abstractmethod
    def prepare_check(self, sheet: Sheet, run: ImportRun) -> Finish:
        """Do what needs no lock. The finish returns what storing the sheet would do, and changes nothing."""

    @abstractmethod
    def prepare_store(self, sheet: Sheet, run: ImportRun) -> Finish:
        """Do what needs no lock. The finish stores the sheet, or raises a refusal for the caller to undo."""

    def lock_records(self, actor: Actor) -> None:  # noqa: B027 - most tables compare only under the lock
        """Keep others from changing what `prepare_store` reads. This is the last resort after `Outdated`."""

    @abstractmethod
    def export(self, actor: Actor) -> Iterable[Sequence[Any]]:
        """Return a header and rows that import back with no change."""


table_sources = Hook[[], Iterable[ImportTable]]()


def importable_tables() -> dict[str, ImportTable]:
    return {table.name: table for tables in table_sources() for table in tables}


def table_named(name: str) -> ImportTable:
    if name not in (tables := importable_tables()):
        raise NotFound(f"There is no such table. Name {listed(tables, 'or')}.", field="table")
    return tables[name]
