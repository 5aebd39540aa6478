"""How a file spells its numbers and dates, which no single cell can say."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Generic, TypeVar

from exchange.sheets.choices import DateOrder, DecimalMark

Value = TypeVar("Value", covariant=True)


@dataclass(frozen=True)
class Spelling:
    """How a file writes numbers and dates; None is unknown. A workbook has `typed_cells`."""

    decimal_mark: DecimalMark | None = "point"
    date_order: DateOrder | None = None
    typed_cells: bool = False


class ColumnReader(ABC, Generic[Value]):
    """A reader that looks at its whole column first. Called alone, it reads a cell by itself."""

    @abstractmethod
    def fitted(
        self, texts: Collection[str], spelling: Spelling, say: Callable[[str], None]
    ) -> Callable[[str], Value]:
        """Return a reader for a column of these cells. `say` tells the user of anything assumed."""

    def __call__(self, text: str) -> Value:
        return self.fitted([text], Spelling(), lambda _: None)(text)
