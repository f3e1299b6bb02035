"""Guessing the code page of text that is not UTF-8, from the bytes of its common letters.

Detection libraries need more text than the few names that a network has outside ASCII.
"""

import re

_BEYOND_ASCII = re.compile(rb"[\x80-\xff]+")
_TWO_KANA = re.compile(rb"(?:[\x82\x83][\x40-\xf1]){2}")
"""In the Japanese code page, each letter of kana is 0x82 or 0x83 and one more byte."""

_KANA = "[ぁ-ヶ]"
_HANGUL = "[가-힣]"
_CHINESE = "[一-鿿]"

_FIRST_SMALL_CYRILLIC = 0xE0
"""In cp1251, the small letters run from this byte to the last."""

_SHORTEST_WORD = 4
"""A run of this many bytes beyond ASCII is taken for a word in another script than Latin.

Western text has single accented letters, or seldom more than two in a row.
"""

_RARE_IN_KOREAN = 6
"""Text is taken for Korean if fewer than one in this many of its syllables is of a rare kind.

This is a choice: a higher number takes more Korean for Chinese, and a lower one the reverse.
"""

# Unicode orders the Hangul syllables by first consonant, then by vowel, and then by ending.
_N_VOWELS = 21
_N_ENDINGS = 28

# Some of those parts, by their positions in that order.
_DOUBLED_CONSONANTS = (1, 4, 8, 10, 13)
_RARE_VOWELS = (3, 10, 15)
_USUAL_ENDINGS = (0, 1, 4, 8, 16, 17, 21)


def guess_code_page(sample: bytes) -> str:
    """The likeliest encoding of text that has some bytes beyond ASCII.

    >>> [guess_code_page(text) for text in ("Müller".encode("cp1252"), "Иванов".encode("cp1251"))]
    ['cp1252', 'cp1251']
    """
    if _TWO_KANA.search(sample) and _decodes_to(_KANA, sample, "cp932"):
        return "cp932"
    runs = _BEYOND_ASCII.findall(sample)
    high_bytes = b"".join(runs)
    mean_run = len(high_bytes) / len(runs)
    if mean_run < 2 or max(map(len, runs)) < _SHORTEST_WORD:
        return "cp1252"
    n_small_cyrillic = sum(byte >= _FIRST_SMALL_CYRILLIC for byte in high_bytes)
    if 2 * n_small_cyrillic > len(high_bytes):
        return "cp1251"
    if _is_korean(sample):
        return "cp949"
    return "gb18030" if _decodes_to(_CHINESE, sample, "gb18030") else "cp1251"


def _decodes_to(letters: str, sample: bytes, encoding: str) -> bool:
    """Whether the sample is valid in an encoding, and then holds one of these letters."""
    text = sample.decode(encoding, "replace")
    return "\ufffd" not in text and re.search(letters, text) is not None


def _is_korean(sample: bytes) -> bool:
    """Korean and Chinese use the same pairs of bytes, so the syllables must look like Korean."""
    if not _decodes_to(_HANGUL, sample, "cp949") or _decodes_to(_CHINESE, sample, "cp949"):
        return False
    syllables = re.findall(_HANGUL, sample.decode("cp949"))
    n_rare = sum(map(_is_rare, syllables))
    could_be_chinese = _decodes_to(".", sample, "gb2312")
    return _RARE_IN_KOREAN * n_rare < len(syllables) or not could_be_chinese


def _is_rare(syllable: str) -> bool:
    """Whether a Hangul syllable is of a kind that names seldom have, but misread Chinese does.

    Those have a doubled first consonant, an unusual vowel, or an unusual last consonant.
    """
    first, rest = divmod(ord(syllable) - ord("가"), _N_VOWELS * _N_ENDINGS)
    vowel, ending = divmod(rest, _N_ENDINGS)
    return first in _DOUBLED_CONSONANTS or vowel in _RARE_VOWELS or ending not in _USUAL_ENDINGS
