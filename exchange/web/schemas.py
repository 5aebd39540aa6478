"""Search results, as they are returned."""

from marshmallow import fields

from exchange.core import fields as f


class SearchResultSchema(f.Schema):
    kind = fields.String()
    id = fields.Integer()
    number = fields.String()
    title = fields.String()
    state = fields.String()
