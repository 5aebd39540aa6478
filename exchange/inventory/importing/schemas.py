"""Imports, as they are sent and returned."""

from marshmallow import fields

from exchange.core import fields as f
from exchange.core.api import RecordSchema
from exchange.inventory.importing.listing.repeats import REPEATS_LABELS, Repeats
from exchange.inventory.importing.progress import percent_done
from exchange.inventory.vocabulary import SHARING_LABELS, Sharing
from exchange.sheets.schemas import ChoicesInput, FileProblemSchema
from exchange.typing.schemas import DefinitionName, TypeLevel


class UploadInput(f.Schema):
    file = f.Upload(
        required=True,
        label="Spreadsheet",
        help="CSV, TSV, Excel or OpenDocument, just as you keep it. Up to 50 MB and 500,000 rows.",
    )


class TableInput(f.Schema):
    table = f.Text(
        load_default="resources", help="The name of a file of an exchange folder, such as `orders`."
    )


class ReadingInput(ChoicesInput):
    repeats = f.Choice(Repeats, REPEATS_LABELS, label="Where an ID is repeated", load_default=Repeats.FIRST)


class TypingInput(f.Schema):
    description = f.Text(1000, required=True, widget="hidden")
    definition = DefinitionName(load_default=None, width="half")
    type = TypeLevel()


class ConfirmInput(f.Schema):
    typings = f.Many(TypingInput, most=5000, load_default=list)
    accepted = f.Many(
        f.Text(1000, choices={}),
        most=5000,
        load_default=list,
        help="The descriptions of the groups whose suggestion is right.",
    )
    sharing = f.Choice(
        Sharing, SHARING_LABELS, label="Share typed resources with", load_default=Sharing.PARTNERS
    )


class DescriptionGroupSchema(f.Schema):
    description = fields.String()
    rows = fields.Integer()
    suggested_definition = fields.String(allow_none=True)
    suggested_type = fields.Integer(allow_none=True)


class ImportChangeSchema(f.Schema):
    row = fields.Integer()
    name = fields.String()
    column = fields.String()
    before = fields.String()
    after = fields.String()


class ImportHeadingSchema(f.Schema):
    heading = fields.String()
    column = fields.String()
    example = fields.String()


class ImportSummarySchema(RecordSchema):
    table = fields.String(attribute="table_name")
    filename = fields.String(attribute="file.filename")
    state = fields.String()
    confirmed_at = fields.DateTime(allow_none=True)
    added = fields.Integer()
    updated = fields.Integer()


class ImportPreviewSchema(f.Schema):
    added = fields.Integer()
    updated = fields.Integer()
    unchanged = fields.Integer()
    absent = fields.Integer()
    places = fields.Dict(keys=fields.String(), values=fields.Integer())


class ImportSchema(ImportSummarySchema):
    percent_done = fields.Function(
        lambda started: percent_done(started.id) if started.is_busy else None,
        allow_none=True,
        metadata={"type": ["integer", "null"]},
    )
    preview = fields.Nested(ImportPreviewSchema, attribute="report")
    sheet = fields.String(attribute="report.sheet", allow_none=True)
    sheet_names = fields.List(fields.String(), attribute="report.sheet_names")
    header_row = fields.Integer(attribute="report.header_row")
    columns = fields.List(fields.Nested(ImportHeadingSchema), attribute="report.headings")
    problems = fields.List(fields.Nested(FileProblemSchema))
    groups = fields.List(fields.Nested(DescriptionGroupSchema), attribute="report.groups")
    changes = fields.List(fields.Nested(ImportChangeSchema), attribute="report.changes")
