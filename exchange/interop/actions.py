"""The forms and API routes that dismiss a draft, and that add and remove senders."""

from flask import url_for

from exchange.core.api import ReasonInput
from exchange.core.roles import Permission
from exchange.interop.incoming import drafts, senders
from exchange.interop.models import ReceivedMessage, Sender
from exchange.interop.pages import message_url
from exchange.interop.schemas import MessageSenderInput, MessageSenderSchema, ReceivedMessageSchema
from exchange.ui.actions import Action, Actions, Subject

actions = Actions(
    "messages",
    __name__,
    "EDXL-RM messages from other systems",
    Action(
        verb=drafts.dismiss,
        on=Subject(ReceivedMessage, message_url),
        path="/edxl-messages/<int:message_id>/dismiss",
        permission=Permission.ORDER,
        input=ReasonInput,
        reply=ReceivedMessageSchema,
        title=lambda message: f"Dismiss the request from {message.organization}",
        label="Dismiss",
        success="Dismissed the request. Nothing was ordered.",
        then=lambda _: url_for("messages.list_messages"),
    ),
    Action(
        verb=senders.add_sender,
        path="/edxl-senders",
        page="/connections/senders/new",
        permission=Permission.ADMINISTER,
        input=MessageSenderInput,
        reply=MessageSenderSchema,
        status=201,
        title="Add a sender",
        label="Add",
        success=lambda sender: f"Added {sender}.",
        back="interop.show_connections",
    ),
    Action(
        verb=senders.remove_sender,
        on=Subject(Sender, lambda _: url_for("interop.show_connections")),
        method="DELETE",
        path="/edxl-senders/<int:sender_id>",
        page="/connections/senders/<int:sender_id>/remove",
        permission=Permission.ADMINISTER,
        success=lambda sender: f"Removed {sender}.",
    ),
)
