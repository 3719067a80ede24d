"""Text files in the encodings that people save them in."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from stwidgets.base.errors import InputError, quote, warn

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ASCII = bytes(range(128))
# Western text has an accent here and there; whole words of high bytes are another alphabet.
_OTHER_ALPHABET = re.compile(rb"[\x80-\xff]{4}")
# In Windows-1252, a word's last letter and the punctuation after it can happen to be valid UTF-8.
_PUNCTUATION = rb"[\x84\x85\x91-\x94\x96\x97\xa0\xab\xbb]"
_WORD_END = re.compile(rb"(?<![\x80-\xff])(?:[\xc4-\xdf]%s+|[\xe0-\xe1\xe4-\xef]%s{2,})" % (_PUNCTUATION, _PUNCTUATION))
# Polish ł and ż, among others, are ³ and ¿ there. Five bytes stand for nothing.
_SIGN_IN_A_WORD = re.compile(rb"[A-Za-z][\xa3\xa5\xaf\xb3\xb9\xbc\xbe\xbf][a-z]|[\x81\x8d\x8f\x90\x9d]")
_WORD = re.compile(rb"[@-~\x80-\xff]+")
_CODE_PAGES = [
    "cp932",
    "gbk",
    "big5",
    "cp949",
    "euc_jp",
    "cp874",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp1257",
]
_OPENING = re.compile(rb"\xab\xa0")
# Of those, the ones that as UTF-8 would be a phonetic or N'Ko sign at the end of a Latin word.
_NEVER_UTF8 = re.compile(rb"(?<=[A-Za-z])[\xc9\xdf](?:\xa0|\x93|\xbb)(?![A-Za-z\x80-\xff])")


@contextmanager
def open_text(path: Path, encoding: str | None = None) -> Iterator[TextIO]:
    try:
        encoding = codecs.lookup(encoding or detect_encoding(path)).name
    except LookupError:
        raise InputError(f"There is no encoding {quote(encoding)}. Try 'utf-8' or 'cp1252'.") from None
    except OSError as error:
        raise InputError(f"{quote(path.name)} cannot be read: {error.strerror}.") from error
    try:
        with path.open(encoding="utf-8-sig" if encoding == "utf-8" else encoding, newline="") as file:
            yield file
    except UnicodeError as error:
        raise InputError(f"{quote(path.name)} is not {encoding} text. Name its encoding with encoding=.") from error


def detect_encoding(path: Path) -> str:
    with path.open("rb") as file:
        block = file.read(1 << 20)
        for mark, encoding in _MARKS.items():
            if block.startswith(mark):
                return encoding
        for zeros, encoding in ((block[1::2].count(0), "utf-16-le"), (block[::2].count(0), "utf-16-be")):
            if zeros > 0.4 * len(block):
                return encoding
        if 0 in block:
            raise InputError(f"{quote(path.name)} is not a text file. Save it as CSV, .xlsx or Parquet.")
        if 0 < len(block.translate(None, _ASCII)) < 200 and _NEVER_UTF8.sub(b"", block).isascii():
            return "cp1252"
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while block:
                decoder.decode(block)
                block = file.read(1 << 20)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            rest = _WORD_END.sub(b" ", _OPENING.sub(b" ", block))
            # Some valid UTF-8 means a file of mixed encodings, which no one choice reads correctly.
            if _is_other_alphabet(block) or not rest.decode("utf-8", "ignore").isascii():
                raise InputError(
                    f"{quote(path.name)} is neither UTF-8 nor Western European text. Name its encoding, "
                    f"as in encoding='{likely_encoding(block) or 'cp1251'}'."
                ) from None
            if not is_western(block):
                warn(
                    f"{quote(path.name)} was read as Western European text, which leaves odd signs within words. "
                    f"If they are letters, name its encoding, as in encoding='{likely_encoding(block) or 'cp1250'}'."
                )
            return "cp1252"
    return "utf-8"


def is_western(text: bytes) -> bool:
    """Whether it makes sense in Windows-1252."""
    return not _is_other_alphabet(text) and not _SIGN_IN_A_WORD.search(text)


def likely_encoding(text: bytes) -> str | None:
    """A guess among the code pages of other languages. On a few words it is often wrong."""
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(_unusual_words(text)), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else None


def _is_other_alphabet(text: bytes) -> bool:
    text = _WORD_END.sub(b" ", _OPENING.sub(b" ", text))
    letters = b"".join(_unusual_words(text))
    high = len(letters.translate(None, _ASCII))
    # In Shift JIS every other byte may be ASCII.
    return bool(_OTHER_ALPHABET.search(text)) or (high > 11 and high > 0.55 * len(letters))


def _unusual_words(text: bytes) -> list[bytes]:
    """The distinct words that are not plain ASCII, or the first few thousand."""
    words = (word for word in _WORD.findall(text[: 1 << 22]) if not word.isascii())
    return list(dict.fromkeys(words))[:5000]
