import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.scoring.builtin import MODEL_FOLDER
from analysis.scoring.normaliser import Normaliser

normalise = Normaliser((MODEL_FOLDER / "words.txt").read_text(encoding="utf-8").split()).normalise


@pytest.mark.parametrize(
    ("message", "plain"),
    [
        ("<@123> and <@!45>, ask <@&6> or @some_body", "@ and @ , ask @ or @"),
        ("see <#12> at <t:1700000000:R> https://example.org/idiot", "see at"),
        ("[my notes](https://example.org/a)", "my notes"),
        ("<a:PepeAngry:99> :sob: 😭 👍🏽", "[ pepe angry ] [ sob ] [ sob ] [ thumbsup ]"),
        ("meet at 10:30:15", "meet at 10:30:15"),
        ("try\n```py\nkill(child)\n```\nthen `ls`", "try\nthen ls"),
        ("```you idiot```", "you idiot"),
        ("> you idiot\nplease be kind", "please be kind"),
        ("he wrote\n>>> you idiot\nand a fool", "he wrote"),
        ("> you idiot", "you idiot"),
        (">:( no\nreally", ">:( no\nreally"),
        ("# **Big** _news_ ||today|| ~~maybe~~", "big news today maybe"),
    ],
)
def test_markup_leaves_the_authors_words(message: str, plain: str) -> None:
    assert normalise(message) == plain


@pytest.mark.parametrize(
    "message",
    [
        "y0u 4r3 4n 1d10t",
        "you are an !d!ot",
        "yоu аrе аn іdіоt",
        "ｙｏｕ are an 𝐢𝐝𝐢𝐨𝐭",
        "you are an ɪᴅɪᴏᴛ",
        "you are an 🇮🇩🇮🇴🇹",
        "you are an i̷d̷í̷o̷t̷",
        "you are an i d i o t",
        "y o u  a r e  a n  1 d 1 0 t",
        "you are an i.d.i.o.t",
        "you are an id iot",
        "yooouuu are an iiidioooot",
        "you are an id\u200bi\u2060o\u00adt",
        "you\u200bare\u200ban\u200bidiot",
        "you are an id**io**t",
        "you are an idito",
    ],
)
def test_disguises_read_as_the_plain_line(message: str) -> None:
    assert normalise(message) == "you are an idiot"


@pytest.mark.parametrize(
    ("message", "plain"),
    [
        ("İyi akşamlar", "iyi akşamlar"),
        ("ｶﾞｷﾞ", "ガギ"),
        ("ты cyкa и дурак", "ты сука и дурак"),
        ("с у к а", "сука"),
    ],
)
def test_other_scripts_fold_into_their_own_letters(message: str, plain: str) -> None:
    assert normalise(message) == plain


def test_masked_swearing_is_not_taken_for_emphasis() -> None:
    assert normalise("f**k this s**t, a$$hole") == "fuck this shit, asshole"


@pytest.mark.parametrize("message", ["你 是 废 物", "你是废.物", "你是廢物", "你是废\u200b物"])
def test_chinese_disguises(message: str) -> None:
    assert normalise(message) == "你是废物"


@pytest.mark.parametrize(
    "text",
    [
        "scunthorpe, dickson and cockburn",
        "the s3 bucket holds 455 files at 1080p, v1.2.3",
        "she is a well-known therapist",
        "привет, как дела ok",
        "eres un amigo, cabrón",
        "नमस्ते दोस्त",
        "勉強を頑張ります",
        "ну а я и в школе был, мой йогурт ещё там",
        "ok сор и рот",
        "sık sık ılık su iç, öğün atlama",
        "ㅋㅋㅠㅠ 나 도 갈래",
        "がっこうでパンをたべた",
        "e é o melhor",
    ],
)
def test_honest_text_is_untouched(text: str) -> None:
    assert normalise(text) == text


@settings(max_examples=150, deadline=None)
@given(st.text(st.characters(codec=None) | st.sampled_from("a1 *_.@$!'>`|\n傻\ud800")))
def test_any_text_comes_out_encodable(message: str) -> None:
    plain = normalise(message)
    assert plain.encode().decode() == plain.strip()
