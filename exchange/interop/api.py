"""API routes that receive messages, read them, and complete drafts."""

from typing import Any

from flask import request

from exchange.core.access import visible
from exchange.core.api import ApiBlueprint, Paging, Plus, equal_to, list_of, page_of
from exchange.core.guards import actor, find, requires
from exchange.core.roles import Permission
from exchange.interop import schemas
from exchange.interop.incoming import drafts
from exchange.interop.incoming.receiving import receive
from exchange.interop.markup import XML_TYPE
from exchange.interop.models import ReceivedMessage, Sender
from exchange.interop.schemas import MessageSenderSchema, ReceivedMessageSchema

api = ApiBlueprint("messages", __name__, "EDXL-RM messages from other systems")

_XML_BODY = {"required": True, "content": {XML_TYPE: {"schema": {"type": "string", "format": "binary"}}}}


@api.post("/edxl-messages")
@requires(Permission.ORDER)
@api.doc(requestBody=_XML_BODY)
@api.query(schemas.MessageOrigin)
@api.response(201, schemas.MessageReceiptSchema)
@api.alt_response(200, schema=schemas.MessageReceiptSchema, description="A repeat.", success=True)
def receive_message(query: dict[str, Any]) -> tuple[Plus, int]:
    """Carry out an EDXL-RM message, bare or in an EDXL-DE envelope."""
    upload = request.files.get("file")
    first, *others = receipts = receive(actor(), upload.read() if upload else request.get_data(), **query)
    is_repeat = all(one.is_repeat for one in receipts)
    reply = Plus(first.message, is_repeat=is_repeat, others=[one.message for one in others])
    return reply, 200 if is_repeat else 201


@api.get("/edxl-messages")
@requires(Permission.VIEW)
@api.query(schemas.MessageSearch)
@api.response(200, list_of(ReceivedMessageSchema))
def list_messages(query: dict[str, Any]) -> dict[str, Any]:
    """List received messages."""
    narrowed = equal_to(query, ReceivedMessage.state, ReceivedMessage.order_id)
    return page_of(visible(ReceivedMessage, actor()).where(*narrowed), query)


api.reads(
    "/edxl-messages/<int:message_id>", ReceivedMessage, ReceivedMessageSchema, "Read what came of a message."
)


@api.get("/edxl-messages/<int:message_id>/suggestions")
@requires(Permission.ORDER)
@api.response(200, schemas.MessageSuggestionsSchema)
def get_suggestions(message_id: int) -> dict[str, Any]:
    """Suggest the order that a draft may mean."""
    return drafts.suggestions(find(ReceivedMessage, message_id), actor())


@api.post("/edxl-messages/<int:message_id>/complete")
@requires(Permission.ORDER)
@api.body(schemas.MessageCompletion)
@api.response(200, ReceivedMessageSchema)
def complete_message(message_id: int, body: dict[str, Any]) -> ReceivedMessage:
    """Order what a draft asked for."""
    message = find(ReceivedMessage, message_id)
    drafts.complete(message, actor(), **body)
    return message


@api.get("/edxl-senders")
@requires(Permission.ADMINISTER)
@api.query(Paging)
@api.response(200, list_of(MessageSenderSchema))
def list_senders(query: dict[str, Any]) -> dict[str, Any]:
    """List the sender IDs that your organization's envelopes may carry."""
    return page_of(visible(Sender, actor()), query)
