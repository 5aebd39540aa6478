"""The API route that lists a line's fills."""

from exchange.core.api import ApiBlueprint
from exchange.orders.models import Fill, Line
from exchange.orders.routing.schemas import FillSchema

api = ApiBlueprint("routing", __name__, "Routing")

_SUMMARY = "List a line's fills from vendors and donors. Only the requester's side sees any."
api.lists("/lines/<int:line_id>/fills", Line, Fill.line_id, FillSchema, _SUMMARY)
