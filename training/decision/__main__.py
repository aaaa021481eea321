"""Fits the engine's decision: python -m training.decision --data DIR

Run it whenever the scorer's model changes. It writes the fit on all sources to analysis/engine/decision.json,
and then tries each source on a fit that left that source out.
"""

import argparse
from pathlib import Path

from analysis.engine import decision
from training.decision import corpus
from training.decision.fitting import fit, read_source
from training.decision.score_cache import DEFAULT_FOLDER, CachedScorer
from training.decision.trial import try_at_rate

_COMPARED_AT = 0.03


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds train/ and eval/")
    parser.add_argument("--cache", type=Path, default=DEFAULT_FOLDER, help="where scores are kept, by model")
    parser.add_argument("--out", type=Path, default=Path(decision.__file__).with_suffix(".json"))
    options = parser.parse_args()
    if not (options.data / "train/written-chat").is_dir():
        parser.error(f"{options.data} has no train/written-chat: docs/engine.md lists what it must hold.")
    scorer = CachedScorer(options.cache)
    threads = {
        "written chat": list(corpus.written_chat(options.data)),
        "GitHub": list(corpus.github(options.data, "train")),
        "debates": list(corpus.debates(options.data, "train")),
    }
    sources = {name: read_source(some, scorer) for name, some in threads.items()}

    options.out.write_text(fit(list(sources.values())).as_json(), encoding="utf-8")
    print(f"Wrote {options.out}")

    print(f"Each source, on a fit to the others, with up to {_COMPARED_AT:.0%} of its calm ones flagged")
    for name, some in threads.items():
        fitted = fit([source for other, source in sources.items() if other != name])
        print(f"  {name:13}{try_at_rate(some, scorer, fitted, _COMPARED_AT)}", flush=True)

    print("Caught at that rate, on a fit to all, with one signal left out")
    for signal in ("", *decision.Signals._fields[1:]):
        fitted = fit(list(sources.values()), without=signal)
        outcomes = {name: try_at_rate(some, scorer, fitted, _COMPARED_AT) for name, some in threads.items()}
        cells = (f"{name} {each.caught:5.1%}" for name, each in outcomes.items())
        print(f"  {signal or 'none':11}{'; '.join(cells)}", flush=True)


if __name__ == "__main__":
    main()
