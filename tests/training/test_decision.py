import random

from analysis.engine import Sensitivity
from tests.analysis.conversations import scored
from training.decision.corpus import Thread, _in_turns, written_chat
from training.decision.fitting import FALSE_CARDS, fit, read_source
from training.decision.trial import try_at_rate, try_out


class ScoreInText:
    def score(self, texts):
        return [scored(hostile=float(text)) for text in texts]


def threads(seed):
    """The last line scores alike in both kinds. Only the jab that it answers tells a quarrel."""
    dice = random.Random(seed)
    for number in range(400):
        is_quarrel = number % 2 == 0
        texts = ["0", "0.5" if is_quarrel else "0", f"{dice.uniform(0.5, 0.9):.4f}"]
        yield Thread(_in_turns(str(number), texts), (False, None, is_quarrel), is_quarrel)


def test_a_fit_learns_what_a_plain_threshold_cannot_see_and_keeps_to_its_false_cards():
    scorer, unseen = ScoreInText(), list(threads(2))
    fitted = fit([read_source(list(threads(1)), scorer)])
    outcome = try_at_rate(unseen, scorer, fitted, 0.03)
    assert outcome.false_cards <= 0.03
    assert outcome.caught > outcome.caught_by_threshold + 0.5
    assert try_out(unseen, scorer, decision=fitted).false_cards < 2 * sum(FALSE_CARDS[Sensitivity.NORMAL][:2])


def test_the_fit_reads_only_the_written_conversations_that_the_scorer_left(tmp_path):
    folder = tmp_path / "train/written-chat"
    folder.mkdir(parents=True)
    blocks = (f"# en | club | quarrel\n0\ta\thello {n}\n2\tb>a\tgo away\n" for n in range(5))
    (folder / "en.txt").write_text("".join(blocks))
    found = list(written_chat(tmp_path))
    assert [thread.messages[0].text for thread in found] == ["hello 0", "hello 3"]
    assert found[0].hurtful == (False, True)
    assert found[0].messages[1].reply_to == found[0].messages[0].id
