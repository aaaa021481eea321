"""Names the Windows code page of text that is not UTF-8, or declines: a wrong guess garbles silently."""

import re

_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "gb18030", "cp950", "cp932", "cp949"]
# From a line of an export, only the stretches between ASCII punctuation that hold a high byte say anything.
_PHRASE = re.compile(rb'[^",;\t\r\n]+')
_HIGH_RUN = re.compile(rb"[\x80-\xff]+")
_SPACED = re.compile(rb"[\x80-\xff] [\x80-\xff]")
_WESTERN = re.compile("[\x00-\x7f\xa0¡-£§©«®°´·»¿À-ÏÑ-Üß-ïñ-ü€…‘’“”„•–—™œŒ]*")
_PUNCTUATION = set("\xa0§©«®°´·»€…‘’“”„•–—™")
# Latin code pages all give letters; the right one gives the letters of a single language.
_ALPHABETS = {
    "cp1252": ("àâçèéêëîïôùûüœ", "äöüßé", "áéíñóúü¡¿", "àáâãçéêíóôõú", "àèéìòù", "åäöæøé", "áðéíóúýþæö"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("âçğıîöşûü\u0307",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
}
_FEWEST_HIGH_BYTES = 16
_CLEAR_LEAD = 0.1


def guess_code_page(sample: bytes) -> str | None:
    """`sample` is lines of the file that hold bytes outside ASCII."""
    text = b"\n".join(phrase for phrase in _PHRASE.findall(sample) if not phrase.isascii())
    runs = _HIGH_RUN.findall(text)
    high_bytes = sum(map(len, runs))
    as_utf8 = text.decode("utf-8", "ignore")
    if high_bytes - (len(text) - len(as_utf8.encode())) > high_bytes * 0.6:
        return None  # UTF-8 with a damaged spot: any code page would garble the rest.
    # Accents stand alone among plain letters; other scripts come in runs.
    if high_bytes < 1.5 * len(runs) and high_bytes < len(text) / 2:
        return _latin_code_page(text)
    return _clear_winner(text) if high_bytes >= _FEWEST_HIGH_BYTES else None


def _latin_code_page(text: bytes) -> str | None:
    fitting: dict[str, str] = {}
    for codec, alphabets in _ALPHABETS.items():
        reading = text.decode(codec, "replace")
        letters = {letter for letter in reading.lower() if not letter.isascii()} - _PUNCTUATION
        if any(letters <= set(alphabet) for alphabet in alphabets):
            fitting.setdefault(reading, codec)
    if "cp1252" in fitting.values():
        return "cp1252"
    if fitting:
        return fitting.popitem()[1] if len(fitting) == 1 else None
    # Names from several countries fit no one alphabet.
    return "cp1252" if _WESTERN.fullmatch(text.decode("cp1252", "replace")) else None


def _clear_winner(text: bytes) -> str | None:
    # Few uploads get this far, and the import would cost every bot 2 MB.
    from charset_normalizer import from_bytes

    # Chinese bytes often read as valid Korean, but only Korean puts spaces between its words.
    is_spaced = len(_SPACED.findall(text)) * 30 > len(text)
    candidates = [codec for codec in _OTHER_SCRIPTS if is_spaced or codec != "cp949"]
    matches = from_bytes(text, cp_isolation=candidates, preemptive_behaviour=False, enable_fallback=False)
    ranked = sorted(
        ((match.coherence + match.multi_byte_usage - 3 * match.chaos, match.encoding) for match in matches),
        reverse=True,
    )
    if not ranked or (len(ranked) > 1 and ranked[0][0] - ranked[1][0] < _CLEAR_LEAD):
        return None
    return ranked[0][1]
