import pytest
from sqlalchemy import update

from exchange.core.database import db, forget, lock, remembered
from exchange.directory.models import Organization
from tests.clients import counting_queries


class TestOnPostgreSQL:
    @pytest.fixture
    def backend(self, postgresql):
        return "postgresql"

    def rename_elsewhere(self, organization_id, name):
        with db.engine.begin() as other:
            other.execute(update(Organization).filter_by(id=organization_id).values(name=name))

    def test_a_first_lock_rereads_its_record(self, world):
        db.session.commit()
        self.rename_elsewhere(world.provider.id, "Renamed")
        assert world.provider.name == "Wake County"
        lock(world.provider)
        assert world.provider.name == "Renamed"

    def test_a_lock_that_guards_others_rereads_them_even_after_a_plain_lock(self, world):
        db.session.commit()
        self.rename_elsewhere(world.partner.id, "Renamed")
        lock(world.provider)
        assert world.partner.name == "Durham County"
        lock(world.provider, reread_all=True)
        assert world.partner.name == "Renamed"

    def test_a_lock_that_went_with_its_savepoint_is_taken_again(self, world):
        db.session.commit()
        trial = db.session.begin_nested()
        lock(world.provider)
        trial.rollback()
        self.rename_elsewhere(world.provider.id, "Renamed")
        lock(world.provider)
        assert world.provider.name == "Renamed"


@pytest.mark.both_databases
def test_locking_again_costs_nothing(world):
    db.session.commit()
    assert world.provider.name
    lock(world.provider, reread_all=True)
    with counting_queries() as statements:
        lock(world.provider)
        lock(world.provider, reread_all=True)
        assert world.provider.name == "Wake County"
    assert statements == []


def test_an_answer_is_remembered_until_it_is_forgotten_or_its_transaction_ends(app):
    answers = iter(range(10))

    def ask():
        db.session.connection()
        return remembered("question", lambda: next(answers))

    assert [ask(), ask()] == [0, 0]
    forget("question")
    assert ask() == 1
    db.session.begin_nested().rollback()
    assert ask() == 2
    db.session.commit()
    assert ask() == 3
