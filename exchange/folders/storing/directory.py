"""Organizations and agreements."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy.orm import selectinload

from exchange.core.access import Actor, visible
from exchange.core.database import db
from exchange.core.roles import Permission
from exchange.directory.agreements import add_agreement, edit_agreement
from exchange.directory.models import Agreement, Organization
from exchange.directory.organizations import add_organization, edit_organization
from exchange.folders.storing.table import FolderTable, TableWriter, pick, refuse_changes
from exchange.reimbursement.terms.columns import TERM_COLUMNS, terms_to_row
from exchange.sheets.progress import counted
from exchange.sheets.records import Row

_ORGANIZATION = ("name", "level", "latitude", "longitude", "timezone")
_AGREEMENT = (
    *("name", "scope", "needs_declaration", "starts_on", "ends_on"),
    *("recognizes_licenses", "license_conditions"),
)


class OrganizationsTable(FolderTable):
    name, title, noun = "organizations", "Organizations", "organization"
    permission, home = Permission.ADMINISTER, "directory.list_organizations"

    def store_rows(self, rows: list[Row], writer: TableWriter) -> None:
        for row in counted(rows, writer.run.progress):
            with writer.at(row):
                if stored := writer.organizations.get(row["code"].lower()):
                    self._edit(stored, row, writer)
                else:
                    self._add(row, writer)

    def exported(self, actor: Actor) -> Iterable[dict[str, Any]]:
        everyone = db.session.scalars(visible(Organization, actor).order_by(Organization.id)).all()
        return [{"code": one.code, **self._as_row(one)} for one in everyone]

    def _add(self, row: Row, writer: TableWriter) -> None:
        parent_id = writer.organization(row["parent"], "parent").id if row["parent"] else None
        writer.organizations[row["code"].lower()] = add_organization(
            writer.actor,
            state_code=row["state"],
            parent_id=parent_id,
            **pick(row.values, "code", *_ORGANIZATION),
        )
        writer.added(row)

    def _edit(self, organization: Organization, row: Row, writer: TableWriter) -> None:
        stored = self._as_row(organization)
        if differing := writer.differences(row, organization.name, stored):
            refuse_changes(differing, self.noun, "state", "parent")
            edit_organization(organization, writer.actor, **pick(stored | differing, *_ORGANIZATION))

    def _as_row(self, organization: Organization) -> dict[str, Any]:
        details = {name: getattr(organization, name) for name in _ORGANIZATION}
        return details | {
            "state": organization.state_code,
            "parent": organization.parent and organization.parent.code,
        }


class AgreementsTable(FolderTable):
    name, title, noun = "agreements", "Agreements", "agreement"
    permission, home = Permission.ADMINISTER, "directory.list_agreements"

    def store_rows(self, rows: list[Row], writer: TableWriter) -> None:
        stored = {agreement.code: agreement for agreement in self._seen_by(writer.actor)}
        has_terms = any(column.name in writer.given for column in TERM_COLUMNS)
        for row in counted(rows, writer.run.progress):
            with writer.at(row):
                members = [writer.organization(code, "members") for code in row["members"]]
                row.values["members"] = [member.code for member in members]
                member_ids = [member.id for member in members]
                if agreement := stored.get(row["code"]):
                    terms = row["terms"] if has_terms else agreement.terms
                    self._edit(agreement, row, member_ids, terms, writer)
                else:
                    details = pick(row.values, "code", "terms", *_AGREEMENT) | {
                        "name": row["name"] or row["code"]
                    }
                    add_agreement(writer.actor, member_ids=member_ids, **details)
                    writer.added(row)

    def exported(self, actor: Actor) -> Iterable[dict[str, Any]]:
        return [{"code": one.code, **self._as_row(one)} for one in self._seen_by(actor)]

    def _edit(
        self,
        agreement: Agreement,
        row: Row,
        member_ids: list[int],
        terms: dict[str, Any],
        writer: TableWriter,
    ) -> None:
        """Terms are compared as they would be exported, since a preset stands for several of them."""
        writer.given.update(column.name for column in TERM_COLUMNS if terms is row["terms"])
        stated, stored = Row(row.number, row.values | terms_to_row(terms), {}), self._as_row(agreement)
        if differing := writer.differences(stated, agreement.name, stored):
            details = pick(stored | differing, *_AGREEMENT)
            edit_agreement(agreement, writer.actor, member_ids=member_ids, terms=terms, **details)

    def _seen_by(self, actor: Actor) -> list[Agreement]:
        seen = visible(Agreement, actor).options(selectinload(Agreement.members)).order_by(Agreement.id)
        return list(db.session.scalars(seen))

    def _as_row(self, agreement: Agreement) -> dict[str, Any]:
        details = {name: getattr(agreement, name) for name in _AGREEMENT}
        return details | {
            "members": [member.code for member in agreement.members],
            **terms_to_row(agreement.terms),
        }
