import pytest

from feynrules.integrals.ibp.shelf import Shelf


@pytest.fixture
def shelf():
    return Shelf(lambda loops: [], limit=3)


def test_a_table_is_kept_under_its_key_until_it_reaches_the_limit(shelf):
    sizes = []
    for loops in (1, 1, 2, 1, 1):
        with shelf.borrow(loops) as table:
            sizes.append(len(table))
            table.append("integral")
    assert sizes == [0, 1, 0, 2, 0]


def test_a_table_is_lent_to_one_borrower_at_a_time(shelf):
    with shelf.borrow(1) as kept:
        pass
    with shelf.borrow(1) as first, shelf.borrow(1) as second:
        assert first is kept and second is not kept


def test_a_table_is_dropped_after_an_interruption(shelf):
    with pytest.raises(KeyboardInterrupt), shelf.borrow(1) as table:
        table.append("half an integral")
        raise KeyboardInterrupt
    with shelf.borrow(1) as table:
        assert table == []
