"""One hour of rest for every two of work or travel, within any 24 hours."""

from collections.abc import Sequence
from datetime import datetime, timedelta

DAY = timedelta(hours=24)
MOST_WORK = DAY * 2 / 3


def rest_due(worked: Sequence[tuple[datetime, datetime]], working_since: datetime) -> datetime:
    """Return when unbroken work from `working_since`, after these earlier spans, reaches 16 hours in 24.

    As the day slides forward the total grows only while rest is dropping out of it, so walk along the
    previous day's rests until they add up to the work that is still allowed.
    """
    edge = working_since - DAY
    spans = sorted((max(start, edge), end) for start, end in worked if end > edge)
    allowed = MOST_WORK - sum((end - start for start, end in spans), timedelta())
    if allowed < timedelta():
        return working_since
    for start, end in spans:
        if start - edge > allowed:
            break
        allowed, edge = allowed - (start - edge), end
    return edge + allowed + DAY
