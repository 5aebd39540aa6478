"""A status as a word on a colour. The colour only reinforces the word."""

from functools import lru_cache

from markupsafe import Markup

from exchange.core.words import label_for

# A status that is not listed here is neutral.
_TONES = {
    "good": "available filled accepted home approved paid shared checked_in done in_force signed delivered "
    "applied redone recovered",
    "active": "open offered committed en_route returning submitted assigned deployed partly_deployed "
    "partly_committed partly_offered",
    "warning": "requested released warning waiting unsigned part_signed stale short_of_type not_redone",
    "bad": "urgent declined expired disputed out_of_service overdue error failed refused unable_to_fill",
}
_TONE_OF = {status: tone for tone, statuses in _TONES.items() for status in statuses.split()}


def tone_of(status: str) -> str:
    return _TONE_OF.get(status, "neutral")


@lru_cache(maxsize=500)
def badge(status: str, tone: str | None = None) -> Markup:
    return Markup('<span class="status status-{}">{}</span>').format(
        tone or tone_of(status), label_for(status)
    )
