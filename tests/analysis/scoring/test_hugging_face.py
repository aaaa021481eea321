import sys
from pathlib import Path

import pytest

from analysis.scoring.backends import load_scorer
from analysis.scoring.hugging_face import Classifier, HuggingFaceScorer
from reading.errors import BadInput


def spotting(*labels: str) -> Classifier:
    """Sure of each label that the text names."""
    return Classifier("fake", labels, lambda texts: [[0.9 * (x in text) for x in labels] for text in texts])


def test_classifiers_combine_under_our_names() -> None:
    scorer = HuggingFaceScorer(
        [spotting("joy", "Sad", "other"), spotting("toxic", "identity-hate", "neutral")]
    )
    sad, empty, swearing, attack = scorer.score(["so Sad, neutral", "", "toxic joy", "identity-hate"])
    assert (sad.labels, empty.labels, swearing.labels) == (("sadness",), ("neutral",), ("joy",))
    assert (swearing.rude, swearing.is_hostile) == (0.9, False)
    assert (attack.rude, attack.is_hostile) == (0.9, True)


def test_a_plain_toxicity_model_stands_in_for_hostility() -> None:
    said, quoted = HuggingFaceScorer([spotting("toxic")]).score(["toxic", "> toxic\nno"])
    assert (said.is_hostile, quoted.is_hostile) == (True, False)


def test_unnamed_labels_are_refused() -> None:
    with pytest.raises(BadInput, match=r"LABEL_0, LABEL_1.*id2label"):
        HuggingFaceScorer([spotting("LABEL_0", "LABEL_1")])


def test_without_torch_the_extra_is_named(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(BadInput, match=r"\.\[transformers\]"):
        load_scorer("hf:some/model")


def test_a_saved_model_reads_a_long_text_to_its_end(tmp_path: Path) -> None:
    torch = pytest.importorskip("torch", reason="needs the transformers extra")
    transformers = pytest.importorskip("transformers", reason="needs the transformers extra")
    vocabulary = {
        word: index for index, word in enumerate(["[PAD]", "[UNK]", "[CLS]", "[SEP]", "calm", "rage"])
    }
    (tmp_path / "vocab.txt").write_text("\n".join(vocabulary))
    labels = dict(enumerate(["anger", "joy", "fear", "insult"]))
    config = transformers.BertConfig(
        vocab_size=8, hidden_size=12, num_hidden_layers=1, id2label=labels, initializer_range=0.5
    )
    torch.manual_seed(0)
    transformers.BertForSequenceClassification(config).save_pretrained(tmp_path)
    calm, ending = load_scorer(f"hf:{tmp_path}").score(["calm " * 900, "calm " * 800 + "rage " * 100])
    assert calm.emotions["anger"] > 0 == calm.emotions["love"]
    assert ending != calm
