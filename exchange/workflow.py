"""An order's life from approval to payment, with everything that one package adds to another's step.

A verb directly calls whatever lies in its own package or below, including its notices to people's inboxes.
What higher packages add is listed here, and runs at the moment when the verb records its event: `checks` may
refuse, `effects` change records, and `notices` tell others, such as a peer exchange. The comments say what
the verbs do by themselves.
"""

from exchange.accounts import events as accounts
from exchange.command.organization import people, transfers
from exchange.core.workflow import Step, Workflow
from exchange.directory import events as directory
from exchange.incidents import events as incidents
from exchange.interop.peers import catching_up, publishing
from exchange.interop.peers import events as peers
from exchange.interop.peers.messages import control as peer_control
from exchange.interop.peers.messages import missions as peer_missions
from exchange.interop.peers.messages import offers as peer_offers
from exchange.interop.peers.messages import reports as peer_reports
from exchange.interop.peers.messages import requests as peer_requests
from exchange.interop.peers.messages import settlement as peer_settlement
from exchange.interop.peers.messages import signatures as peer_signatures
from exchange.inventory import events as inventory
from exchange.missions import commitment
from exchange.missions import events as missions
from exchange.missions.accountability import head_count
from exchange.missions.changes import extensions
from exchange.missions.t_card_board import cards
from exchange.notifications.mail import recipients
from exchange.notifications.webhooks import subscriptions
from exchange.orders import closing
from exchange.orders import events as orders
from exchange.reimbursement import events as reimbursement
from exchange.reimbursement.costs import timesheets
from exchange.reimbursement.rates import quoting

FROM_ORDER_TO_PAYMENT = [
    # orders.approve_order opens the order to the requester's partners. The broker now proposes resources.
    Step(orders.ORDER_APPROVED),
    # offers.ask asks an owner for a resource, and notifies it. Nothing is held yet.
    Step(
        orders.OFFER_REQUESTED,
        checks=[peer_requests.require_same_agreement, peer_requests.refuse_between_two_peers],
        notices=[peer_requests.send_request],
    ),
    # offers.make_offer holds the resource and notifies the requester. Between states it also draws up a
    # support agreement.
    Step(
        orders.OFFER_MADE,
        checks=[
            peer_offers.refuse_offering_a_peers_resource,
            peer_requests.require_same_agreement,
            catching_up.refuse_if_offered_before_restore,
            peer_requests.refuse_between_two_peers,
        ],
        effects=[quoting.quote_offer],
        notices=[peer_offers.send_offer],
    ),
    # offers.accept confirms the hold, notifies the owner, and withdraws what the line no longer needs.
    Step(
        orders.OFFER_ACCEPTED, effects=[commitment.create_from_offer], notices=[peer_offers.send_acceptance]
    ),
    # The effect above has made the mission, with its frozen terms, its card and its roster.
    Step(missions.MISSION_COMMITTED, effects=[quoting.put_terms_in_words]),
    # signing.sign: between states, the assisting state signs first, and then the requesting state.
    Step(orders.ASSISTING_STATE_SIGNED, notices=[peer_signatures.send_terms]),
    Step(
        orders.BOTH_STATES_SIGNED,
        effects=[extensions.match_end_to_support_agreement],
        notices=[peer_signatures.send_terms],
    ),
    # movement.depart refuses until both states have signed, and takes supplies out of stock.
    Step(missions.MISSION_DEPARTED, notices=[peer_missions.send_movement, peer_reports.send_roster]),
    # check_in.check_in puts the unit on the board, and compares who came with the roster.
    Step(missions.MISSION_CHECKED_IN, notices=[peer_missions.send_movement]),
    # movement.release asks for any ICS 221 sign-offs that the incident requires, and closes the unit's card.
    Step(
        missions.MISSION_RELEASED,
        checks=[transfers.require_command_transferred],
        effects=[transfers.vacate_positions],
        notices=[peer_missions.send_movement],
    ),
    Step(missions.MISSION_HEADING_HOME, notices=[peer_missions.send_movement]),
    # movement.arrive_home restocks supplies and releases the hold. Aid that is free gets no claim.
    Step(missions.MISSION_RETURNED, effects=[timesheets.draft_claim], notices=[peer_missions.send_movement]),
    # The provider confirms the drafted costs (recording.confirm_costs). Then review.submit sends the claim
    # to its payer, who may send it back for an answer.
    Step(reimbursement.CLAIM_SUBMITTED, notices=[peer_settlement.send_submission]),
    Step(reimbursement.CLAIM_DISPUTED, notices=[peer_settlement.send_review]),
    Step(reimbursement.CLAIM_RESUBMITTED, notices=[peer_settlement.send_review]),
    # review.approve fixes what is owed. Between states it adds that to the assisting state's own claim,
    # the R-1, which takes these same steps in its turn.
    Step(reimbursement.CLAIM_APPROVED, notices=[peer_settlement.send_review]),
    # recording.record_payment books a payment. The last one marks the claim as paid.
    Step(reimbursement.PAYMENT_RECORDED, notices=[peer_settlement.send_payment]),
]

WHEN_AN_ORDER_CHANGES = [
    Step(orders.OWNERS_CALLED, notices=[peer_requests.send_call]),
    Step(orders.LINE_BROADCAST, notices=[peer_requests.send_call]),
    Step(orders.LINE_ESCALATED, notices=[peer_requests.send_escalation]),
    Step(orders.REQUEST_TRIMMED, notices=[peer_offers.send_trim]),
    Step(orders.OFFER_TRIMMED, effects=[quoting.estimate_offer], notices=[peer_offers.send_trim]),
    # offers.end releases the hold, and voids any support agreement.
    Step(orders.DECLINED_BY_OWNER, notices=[peer_offers.send_ending]),
    Step(orders.DECLINED_BY_REQUESTER, notices=[peer_offers.send_ending]),
    Step(orders.WITHDRAWN_BY_OWNER, notices=[peer_offers.send_ending]),
    Step(orders.WITHDRAWN_BY_REQUESTER, notices=[peer_offers.send_ending]),
    Step(orders.OFFER_EXPIRED, notices=[peer_offers.send_ending]),
    Step(orders.SUPPORT_AGREEMENT_AMENDED, notices=[peer_signatures.send_terms]),
    Step(
        orders.SUPPORT_AGREEMENT_REFUSED,
        effects=[extensions.match_end_to_support_agreement],
        notices=[peer_signatures.send_terms],
    ),
    # closing.close_order, closing.cancel_order and lines.cancel_line withdraw open requests and offers.
    Step(orders.ORDER_CLOSED),
    Step(orders.LINE_CANCELLED, effects=[commitment.cancel_undeparted]),
    Step(orders.ORDER_CANCELLED, effects=[commitment.cancel_undeparted]),
    Step(incidents.PLACE_CLOSED, checks=[cards.require_place_empty]),
    Step(
        incidents.INCIDENT_CLOSED,
        checks=[head_count.require_everyone_home, people.require_staff_checked_out],
        effects=[closing.end_orders_of_incident],
    ),
]

WHEN_A_MISSION_CHANGES = [
    # commitment.cancel and recalls.recall make the order's line short again.
    Step(missions.MISSION_CANCELLED, notices=[peer_missions.send_movement]),
    Step(
        missions.MISSION_RECALLED,
        effects=[transfers.vacate_positions],
        notices=[peer_missions.send_movement],
    ),
    Step(missions.MISSION_TURNED_BACK, notices=[peer_missions.send_movement]),
    Step(missions.EXTENSION_REQUESTED, notices=[peer_missions.send_extension_step]),
    Step(missions.EXTENSION_WITHDRAWN, notices=[peer_missions.send_extension_step]),
    Step(missions.EXTENSION_DECLINED, notices=[peer_missions.send_extension_step]),
    Step(
        missions.MISSION_EXTENDED,
        effects=[quoting.estimate_extension],
        notices=[peer_missions.send_extension],
    ),
    Step(missions.REASSIGNMENT_PROPOSED, checks=[peer_missions.refuse_reassignment]),
    # reassignments.agree_to_reassignment ends this mission, and then has an offer accepted for the next.
    Step(
        missions.MISSION_REASSIGNED,
        checks=[transfers.require_command_transferred],
        effects=[timesheets.draft_claim, transfers.vacate_positions],
    ),
    Step(missions.ARRIVAL_CHECKED_OUT, effects=[transfers.vacate_positions]),
]

REPORTS_FROM_THE_FIELD = [
    Step(missions.TRAVEL_PLANNED, notices=[peer_reports.send_travel]),
    Step(missions.ETA_GIVEN, notices=[peer_reports.send_travel]),
    Step(missions.POSITION_REPORTED, notices=[peer_reports.send_position]),
    Step(missions.ROSTER_NAMED, effects=[timesheets.redraft, transfers.vacate_positions_of_relieved_crew]),
    Step(
        missions.CREW_SWAPPED,
        effects=[timesheets.redraft, transfers.vacate_positions_of_relieved_crew],
        notices=[peer_reports.send_roster],
    ),
    Step(missions.CREW_FOUND_DIFFERENT, notices=[peer_reports.send_remark]),
    Step(missions.STATUS_CHANGED, notices=[peer_reports.send_status]),
    Step(missions.HOURS_REPORTED, effects=[timesheets.redraft]),
    Step(missions.RECEIPT_HANDED_IN, effects=[timesheets.redraft]),
    Step(missions.SUPPLIES_USED, effects=[timesheets.redraft], notices=[peer_reports.send_use]),
    Step(missions.DAMAGE_REPORTED, effects=[timesheets.redraft], notices=[peer_reports.send_damage]),
    Step(missions.DAMAGE_PHOTO_ADDED, notices=[peer_reports.send_remark]),
    Step(missions.CHECK_OUT_PLANNED, notices=[peer_reports.send_remark]),
]

CORRECTIONS = [
    Step(missions.TIME_CORRECTED, effects=[timesheets.redraft], notices=[peer_missions.send_correction]),
    Step(missions.CREW_SWAP_CORRECTED, effects=[timesheets.redraft], notices=[peer_reports.send_roster]),
    Step(
        missions.STEP_STRUCK_OUT,
        checks=[timesheets.refuse_if_claim_or_hours_depend_on_it, transfers.refuse_if_crew_holds_a_position],
        effects=[timesheets.redraft_without_step],
    ),
    Step(
        missions.CREW_SWAP_STRUCK_OUT,
        effects=[timesheets.redraft, transfers.vacate_positions_of_relieved_crew],
    ),
    Step(missions.STATUS_STRUCK_OUT, notices=[peer_reports.send_strike_out]),
    Step(missions.RECEIPT_STRUCK_OUT, effects=[timesheets.redraft]),
    Step(missions.USE_STRUCK_OUT, effects=[timesheets.redraft]),
    Step(missions.DAMAGE_STRUCK_OUT, effects=[timesheets.redraft]),
    Step(reimbursement.RECEIPT_ATTACHED, notices=[peer_settlement.send_late_receipt]),
    Step(reimbursement.PAYMENT_REVERSED, notices=[peer_settlement.send_payment]),
    Step(reimbursement.CLAIM_WAIVED, notices=[peer_settlement.send_waiver]),
    Step(reimbursement.CLAIM_PARTLY_WAIVED, notices=[peer_settlement.send_waiver]),
]

WHEN_SOMEONE_LOSES_A_ROLE = [
    Step(kind, effects=[recipients.delete_unsent_emails, subscriptions.pause_webhooks_of_former_admin])
    for kind in (accounts.MEMBERSHIP_CHANGED, accounts.MEMBERSHIP_REMOVED)
]

# A peer exchange keeps copies of our lines and of the resources that owners share with it.
KEEPING_PEERS_UP_TO_DATE = [
    Step(incidents.ANY_INCIDENT_EVENT, notices=[peer_requests.send_changed_lines]),
    Step(orders.ANY_ORDER_EVENT, notices=[peer_requests.send_changed_lines]),
    Step(orders.ANY_LINE_EVENT, notices=[peer_requests.send_changed_lines]),
    Step(orders.ANY_FILL_EVENT, notices=[peer_requests.send_changed_lines]),
    Step(
        orders.ANY_OFFER_EVENT,
        notices=[publishing.republish_held_resources, peer_requests.send_changed_lines],
    ),
    Step(missions.ANY_MISSION_EVENT, notices=[publishing.republish_held_resources]),
    Step(inventory.ANY_RESOURCE_EVENT, notices=[publishing.republish_resource]),
    Step(
        directory.ANY_AGREEMENT_EVENT,
        notices=[peer_control.send_changed_agreement, publishing.republish_everything],
    ),
    Step(peers.ANY_PEER_EVENT, notices=[publishing.republish_everything]),
]

WORKFLOW = Workflow(
    *FROM_ORDER_TO_PAYMENT,
    *WHEN_AN_ORDER_CHANGES,
    *WHEN_A_MISSION_CHANGES,
    *REPORTS_FROM_THE_FIELD,
    *CORRECTIONS,
    *WHEN_SOMEONE_LOSES_A_ROLE,
    *KEEPING_PEERS_UP_TO_DATE,
)
