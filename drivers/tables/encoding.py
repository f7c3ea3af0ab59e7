"""Which characters a file's bytes stand for."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = "cp1252"
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{3,}")


def unicode_encoding(head: bytes) -> str | None:
    """The form of Unicode that a file starts in, or None for a legacy code page."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # A few damaged bytes do not turn a file full of UTF-8 into a code page.
        text = head.decode("utf-8", "replace")
        damaged = text.count("\N{REPLACEMENT CHARACTER}")
        return "utf-8" if len(re.findall(r"[^\0-\x7f]", text)) > 3 * damaged else None
    return "utf-8"


def likely_code_pages(head: bytes) -> list[str]:
    """The likeliest first. A code page cannot be told for certain: say which was assumed."""
    if not (words := _FOREIGN_WORD.findall(head)):
        return [_WESTERN, "cp1250", "cp1254", "cp1257", "cp1251"]
    import charset_normalizer

    guesses = charset_normalizer.from_bytes(b" ".join(words[:500]), cp_isolation=_OTHER_SCRIPTS)
    # A handful of words is too little to go by, and Cyrillic is then the best bet.
    best = guesses.best() if sum(map(len, set(words))) > 100 else None
    return list(dict.fromkeys([best.encoding if best else "cp1251", *_OTHER_SCRIPTS, _WESTERN]))
