"""The inventory's pages, other than its plain forms and buttons."""
