"""What planning adds to the application."""

from exchange.core.outbox import JobSpec
from exchange.core.roles import Role
from exchange.orders.planning import api, pages
from exchange.orders.planning.board import api as board_api
from exchange.orders.planning.board import pages as board_pages
from exchange.orders.planning.board import plans, trials
from exchange.ui.feature import Feature, Link, Panel

FEATURE = Feature(
    blueprints=[api.api, pages.pages, board_api.api, board_pages.pages],
    navigation=[Link("Respond", "Board", "board.show_board", [Role.COORDINATOR])],
    panels=[Panel("order.advice", "planning/coming_advice.html", pages.advice_panel)],
    jobs=[
        JobSpec("board.plan", plans.plan_board, slow=True),
        JobSpec("board.try_ranking", trials.run_trial, slow=True),
    ],
)
