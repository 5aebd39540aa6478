"""The API route that searches every kind of record."""

from typing import Any

from exchange.core.api import ApiBlueprint, Search, list_of, page_of_list
from exchange.core.guards import actor, requires
from exchange.core.roles import Permission
from exchange.web.schemas import SearchResultSchema
from exchange.web.search import search

api = ApiBlueprint("search", __name__, "Finding any record")


@api.get("/search")
@requires(Permission.VIEW)
@api.query(Search)
@api.response(200, list_of(SearchResultSchema))
def search_everything(query: dict[str, Any]) -> dict[str, Any]:
    """Find incidents, orders, lines, offers, support agreements, missions, claims and resources."""
    return page_of_list(search(query["q"], actor()), query)
