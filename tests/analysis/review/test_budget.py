from datetime import timedelta

from analysis.review.budget import HourlyBudget
from tests.analysis.conversations import START


def test_one_server_cannot_spend_all_and_each_request_comes_back_after_an_hour():
    budget = HourlyBudget(each_server=2, in_all=3)
    budget.spend(1, START)
    budget.spend(1, START + timedelta(minutes=30))
    assert [budget.exhausted(server, START) for server in (1, 2)] == ["server", None]
    budget.spend(2, START + timedelta(minutes=30))
    assert budget.exhausted(2, START + timedelta(minutes=59)) == "bot"
    later = START + timedelta(hours=1)
    assert (budget.exhausted(1, later), budget.used(1, later)) == (None, 1)
