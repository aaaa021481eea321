"""Which chat earns a card with review: python -m benchmarks.engine.review --data DIR --answers FILE

FILE is JSON Lines, a line for each request: a model's answer, and the request's "id". Those without an
answer are written to --requests, in an order that tells nothing of their source or label. Have a model
answer those under the prompt in analysis/review/prompt.py, add the answers to FILE, and run this again
until none is left: an answer can change which excerpt is cut next.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from analysis.engine import Excerpt, Review
from analysis.review.prompt import as_lines, read_answer
from benchmarks.engine.corpus import CALM_CHANNELS, messages_in, option_parser
from training.decision import corpus
from training.decision.score_cache import CachedScorer
from training.decision.trial import heated_cards, try_out

_EACH_KIND = 40
_MOST_MESSAGES = 2500


class RecordedReviewer:
    def __init__(self, answers: Path) -> None:
        rows = corpus.rows_in(answers) if answers.exists() else []
        self._answers = {row["id"]: json.dumps(row) for row in rows}
        self.unanswered: dict[str, str] = {}
        self.ratings: Counter[int | None] = Counter()

    def __call__(self, excerpt: Excerpt) -> Review | None:
        lines = as_lines(excerpt)
        key = hashlib.sha256(lines.encode()).hexdigest()[:6]
        review = read_answer(self._answers[key], excerpt) if key in self._answers else None
        if review is None:
            self.unanswered[key] = lines
        self.ratings[review.rating if review else None] += 1
        return review


def sample(threads: Sequence[corpus.Thread]) -> list[corpus.Thread]:
    """Evenly spaced, with as many calm ones as others where there are enough."""
    sides = ([thread for thread in threads if thread.deserves_card is label] for label in (True, False))
    return [thread for side in sides for thread in side[:: max(1, len(side) // _EACH_KIND)][:_EACH_KIND]]


def main() -> None:
    parser = option_parser(__doc__)
    parser.add_argument("--answers", type=Path, required=True)
    parser.add_argument("--requests", type=Path, default=Path("requests.jsonl"))
    options = parser.parse_args()
    data, scorer, reviewer = options.data, CachedScorer(options.scores), RecordedReviewer(options.answers)
    for name in CALM_CHANNELS:
        chat, asked = messages_in(data / name)[-_MOST_MESSAGES:], reviewer.ratings.total()
        alone, reviewed = (len(heated_cards(chat, scorer, reviewer=each)) for each in (None, reviewer))
        requests = 1000 * (reviewer.ratings.total() - asked) / len(chat)
        print(f"{name}, last {len(chat):,} messages: {requests:.0f} requests per 1,000")
        print(f"  {alone} cards alone, {reviewed} with review")
    sources = {
        "GitHub, test split": corpus.github(data, "test"),
        "Wikipedia": corpus.wikipedia(data),
        "Written chat": corpus.written_chat(data),
    }
    for name, threads in sources.items():
        some = sample(list(threads))
        labels = [thread.deserves_card for thread in some]
        print(f"{name}: {labels.count(True)} that deserve a card, {labels.count(False)} calm")
        print(f"  alone       {try_out(some, scorer)}")
        print(f"  with review {try_out(some, scorer, reviewer=reviewer)}")
    print(f"Ratings: {dict(reviewer.ratings)}")
    if reviewer.unanswered:
        rows = ({"id": key, "excerpt": lines} for key, lines in sorted(reviewer.unanswered.items()))
        text = "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows)
        options.requests.write_text(text, encoding="utf-8")
        parser.exit(
            1, f"No figure yet: {len(reviewer.unanswered)} requests await answers in {options.requests}.\n"
        )


if __name__ == "__main__":
    main()
