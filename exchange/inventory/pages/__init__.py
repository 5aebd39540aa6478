"""The inventory's pages. Each module adds its views to one blueprint."""

from exchange.inventory.pages import details, editing, listing, search, showing, summaries
from exchange.inventory.pages.blueprint import pages, resource_url

__all__ = ["details", "editing", "listing", "pages", "resource_url", "search", "showing", "summaries"]
