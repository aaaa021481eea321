"""Scores with any Hugging Face text classifiers, by matching their label names to ours."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from analysis.scoring.markup import spoken_text
from analysis.scoring.scores import EMOTIONS, NOTHING_SAID, Score, labels_over
from reading.errors import BadInput

_THRESHOLD = 0.5
_BATCH = 32
_LONGEST_WINDOW = 512
_SYNONYMS = {
    "rude": "toxic toxicity severe_toxic severe_toxicity obscene offensive profanity",
    "hostile": "insult threat identity_hate identity_attack hate hateful hate_speech abusive harassment",
    "anger": "angry",
    "joy": "happy happiness",
    "sadness": "sad",
    "optimism": "anticipation",
    "approval": "trust positive",
    "disapproval": "negative",
}
_OUR_NAME = {name: name for name in (*EMOTIONS, "rude", "hostile")} | {
    theirs: ours for ours, names in _SYNONYMS.items() for theirs in names.split()
}


@dataclass(frozen=True, slots=True)
class Classifier:
    name: str
    labels: Sequence[str]
    classify: Callable[[list[str]], list[list[float]]]
    """For each text, each label's probability."""


def load_classifier(name: str, threads: int | None) -> Classifier:
    try:
        import torch
        from transformers import AutoModelForSequenceClassification, AutoTokenizer
    except ModuleNotFoundError as error:
        raise BadInput(
            f"hf:{name} needs the 'transformers' extra ({error.name} is missing): "
            'in a clone of Backchannel, run pip install ".[transformers]".'
        ) from error
    source = str(Path(name).expanduser()) if name.startswith("~") else name
    try:
        model = AutoModelForSequenceClassification.from_pretrained(source, trust_remote_code=False).eval()
        tokenizer = AutoTokenizer.from_pretrained(source, trust_remote_code=False)
    except (OSError, ValueError) as error:
        reason = str(error).partition("\n")[0].rstrip(".")
        raise BadInput(f"hf:{name} did not load ({reason}): check the model's name or folder.") from error
    if threads:
        torch.set_num_threads(threads)
    config = model.config
    independent = config.problem_type == "multi_label_classification" or config.num_labels == 1
    longest = min(tokenizer.model_max_length, _LONGEST_WINDOW)

    def classify(texts: list[str]) -> list[list[float]]:
        # A long text overflows into more windows, so that its end is read too.
        windows = tokenizer(
            texts,
            truncation=True,
            max_length=longest,
            stride=longest // 8,
            return_overflowing_tokens=True,
            padding=True,
            return_tensors="pt",
        )
        owners = windows.pop("overflow_to_sample_mapping")
        with torch.inference_mode():
            logits = model(**windows).logits
        chances = logits.sigmoid() if independent else logits.softmax(-1)
        return [chances[owners == index].amax(0).tolist() for index in range(len(texts))]

    return Classifier(name, [config.id2label[index] for index in range(config.num_labels)], classify)


def _our_names(classifier: Classifier) -> list[str | None]:
    names = [_OUR_NAME.get(re.sub(r"[\s-]+", "_", label.lower())) for label in classifier.labels]
    if set(names) - {None, "neutral"} <= {"rude", "hostile"}:
        # A toxicity model's "neutral" means "not toxic", which is no emotion.
        names = [None if name == "neutral" else name for name in names]
    if not any(names):
        raise BadInput(
            f"hf:{classifier.name} has no label that Backchannel knows ({', '.join(classifier.labels[:5])}): "
            "in its config.json, name them in id2label after an emotion, 'rude' or 'hostile'."
        )
    return names


class HuggingFaceScorer:
    """Several classifiers combine, such as one for emotions and one for toxicity. What none gives is 0."""

    def __init__(self, classifiers: Sequence[Classifier]) -> None:
        self._classifiers = [(classifier, _our_names(classifier)) for classifier in classifiers]
        self._knows_hostility = any("hostile" in names for _, names in self._classifiers)

    def score(self, texts: Sequence[str]) -> list[Score]:
        spoken = [spoken_text(text).encode(errors="replace").decode().strip() for text in texts]
        distinct = sorted(dict.fromkeys(filter(None, spoken)), key=len)
        found = {text: dict.fromkeys(_OUR_NAME.values(), 0.0) for text in distinct}
        for start in range(0, len(distinct), _BATCH):
            batch = distinct[start : start + _BATCH]
            for classifier, names in self._classifiers:
                for text, chances in zip(batch, classifier.classify(batch), strict=True):
                    for name, chance in zip(names, chances, strict=True):
                        if name:
                            found[text][name] = max(found[text][name], chance)
        return [self._judge(found[text]) if text else NOTHING_SAID for text in spoken]

    def _judge(self, chances: dict[str, float]) -> Score:
        hostile = chances["hostile" if self._knows_hostility else "rude"]
        emotions = {name: chances[name] for name in EMOTIONS}
        labels = labels_over(emotions, dict.fromkeys(EMOTIONS, _THRESHOLD))
        return Score(max(chances["rude"], hostile), hostile, hostile >= _THRESHOLD, emotions, labels)
