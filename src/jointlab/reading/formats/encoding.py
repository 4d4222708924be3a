"""Detect a text file's encoding, and convert it to UTF-8 with line feeds."""

import codecs
import re
import unicodedata

import numpy as np

from jointlab.errors import InputError
from jointlab.reading.formats.file_types import not_a_table
from jointlab.reading.formats.markup import is_markup, tabbed
from jointlab.reading.vocabulary import kinds_of

#: Enough of a file to tell text from binary, and one encoding from another.
_SAMPLE_BYTES = 4096
#: Text has almost no control characters; random bytes have one in ten.
_MAX_CONTROL_SHARE = 0.02
_CONTROLS = bytes([*range(9), *range(14, 26), *range(27, 32)])
#: Fewer zero bytes than these end a string, or pad a cell.
_MIN_ZEROS_AT_END, _MIN_ZEROS_INSIDE = 8, 256
_ASCII = bytes(range(128))
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SIGNS = "°µμ²³±×·½¼¾–—‘’“”„…€£§©®™‰Øø\xa0´º"
#: The code pages, likeliest first, each with the letters that its languages ordinarily use.
_CODE_PAGES = {
    "cp1252": "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœª",
    "cp1250": "ąćęłńóśźżáčďéěíňřšťúůýžäôľĺőűöüăâîşţđß",
    "cp1254": "çğıİöşüâîû",
    "cp949": "가-힣",
    "cp1251": "а-яёіїє",
    "gb18030": "一-鿿",
    "cp932": "ぁ-ヿｦ-ﾟ一-鿿",
    "cp950": "一-鿿",
    "cp1253": "ά-ώ",
    "mac_roman": "àáâãäåæçèéêëíñóôõöúüß",
    "cp850": "àáâãäåæçèéêëíñóôõöúüß",
}
_WINDOWS_LATIN = ("cp1252", "cp1250", "cp1254")
_LATIN_PAGES = (*_WINDOWS_LATIN, "mac_roman", "cp850")
#: The everyday part of each East Asian code page. Text in another code page strays outside it.
_COMMON_SUBSETS = {"cp949": "euc_kr", "cp932": "shift_jis", "gb18030": "gb2312", "cp950": "big5"}


def to_utf8(data: bytes, name: str, encoding: str | None) -> tuple[bytes, tuple[str, ...]]:
    """The text as UTF-8, its lines ending in a line feed, and a warning if the code page was a guess."""
    warnings: tuple[str, ...] = ()
    marked = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None)
    codec = marked or encoding or _unmarked_utf16(data[:_SAMPLE_BYTES].rstrip(b"\0"))
    if not codec:
        data = _without_zero_blocks(data)
        _refuse_binary(data, name)
        if not data.isascii() and not _decodes(data, "utf-8"):
            if _is_damaged_utf8(_foreign_lines(data)):
                data = data.decode(errors="replace").encode()
                warnings = ("Some bytes are not UTF-8, as the rest is, and were read as �. If wrong, use --encoding.",)
            else:
                codec, warnings = _code_page(data, name)
    if codec:
        data = _without_zero_blocks(_recode(data, codec, name))
        _refuse_binary(data, name)
    elif not data.isascii():
        data = data.decode("utf-8", "ignore").encode()
    if is_markup(data):
        data = tabbed(data, name)
    if b"\r" in data:
        data = _line_feeds(data)
    if b"\xef" in data:  # files that were joined end to end each bring their own mark
        data = data.replace(codecs.BOM_UTF8, b"")
    # Some programs pad their cells with zeros, as others do with spaces.
    return data.rstrip(b"\x1a\0").replace(b"\0", b" "), warnings


def zero_bytes_warning(data: bytes) -> tuple[str, ...]:
    """A warning if a text file has a block of zero bytes, which a crash leaves in place of what was not yet written."""
    if b"\0" not in data:
        return ()
    if data.endswith(bytes(_MIN_ZEROS_AT_END)):
        where = "ends in zero bytes"
    elif (start := data.find(bytes(_MIN_ZEROS_INSIDE))) >= 0:
        line = data.count(b"\n", 0, start) + 1
        where = f"has a block of zero bytes at line {line}"
    else:
        return ()
    return (f"The file {where}, as after a crash or a power failure. Part of it may be missing.",)


def _without_zero_blocks(data: bytes) -> bytes:
    """The text without zero bytes at its end. A block inside is marked, so that the digits round it make no number."""
    return re.sub(b"\0{%d,}" % _MIN_ZEROS_INSIDE, b" ? ", data.rstrip(b"\0")) if b"\0" in data else data


def _line_feeds(data: bytes) -> bytes:
    codes = np.frombuffer(data, np.uint8)
    returns = codes == ord("\r")
    # Lines end in CR LF, or in CR CR LF where a program added its own. Dropping every CR is then the quickest.
    if not (returns[:-1] & ~returns[1:] & (codes[1:] != ord("\n"))).any() and b"\n" in data:
        return data.replace(b"\r", b"") + b"\n" * data.endswith(b"\r")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _unmarked_utf16(sample: bytes) -> str | None:
    """Detect UTF-16 without a byte-order mark: its digits and separators have a zero in every other byte."""
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _refuse_binary(data: bytes, name: str) -> None:
    sample = data[:_SAMPLE_BYTES]
    if not sample.strip():
        if not data.strip():
            raise InputError("the file is empty.", "Export or copy it again.", name)
    elif len(sample) - len(sample.translate(None, _CONTROLS)) > _MAX_CONTROL_SHARE * len(sample):
        raise not_a_table(name, "a binary file")


def _decode(data: bytes, codec: str) -> str:
    """Decoded strictly, but for a last character that is cut in two."""
    return codecs.getincrementaldecoder(codec)().decode(data, final=False)


def _decodes(data: bytes, codec: str) -> bool:
    try:
        text = _decode(data, codec)
    except UnicodeError:
        return False
    # A lone last byte proves nothing: it may as well be a whole letter of a code page.
    return not text.isascii()


def _is_damaged_utf8(sample: bytes) -> bool:
    """Whether the bytes are UTF-8 with a few faults. Another code page is valid UTF-8 only rarely."""
    foreign = re.findall(r"[^\x00-\x7f]", sample.decode(errors="replace"))
    return 4 * foreign.count("�") <= len(foreign)


def _recode(data: bytes, codec: str, name: str) -> bytes:
    try:
        return _decode(data, codec).encode()
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        remedy = "Name the right encoding with --encoding, or save the file as UTF-8."
        raise InputError(f"the text is not valid {codec}.", remedy, f"{name}, line {line}") from None


def _code_page(data: bytes, name: str) -> tuple[str, tuple[str, ...]]:
    """The code page in which the text has known words, or failing that, ordinary letters."""
    sample = _foreign_lines(data)
    texts = {codec: _decode(sample, codec) for codec in _CODE_PAGES if _decodes(sample, codec)}
    ordinary = {codec: text for codec, text in texts.items() if _is_ordinary(text, codec)}
    known = {codec: known_words(text) for codec, text in texts.items()}
    if any(known.values()):
        best = max(texts, key=lambda codec: (known[codec], codec in ordinary))
        if best in ordinary or not ordinary:
            return best, ()
    if not texts:
        raise not_a_table(name, "a binary file")
    codec = next(iter(ordinary), None) or _likeliest(sample, list(texts))
    # Where the Windows Latin pages agree, as they do on ü, é and °, there is nothing to doubt.
    if codec in ordinary and {ordinary[page] for page in _WINDOWS_LATIN if page in ordinary} == {texts[codec]}:
        return codec, ()
    rival = next((page for page in ordinary if _first_word(texts[page]) != _first_word(texts[codec])), None)
    remedy = f'If it should be "{_first_word(texts[rival])}", use --encoding {rival}.' if rival else ""
    guess = f'The file states no encoding, and was read as {codec} ("{_first_word(texts[codec])}").'
    return codec, (f"{guess} {remedy or 'If wrong, use --encoding.'}",)


def _first_word(text: str) -> str:
    """The first word that depends on the code page."""
    return next(word for word in re.split(r'[ \t\r\n,;"]', text) if not word.isascii())[:30]


def _foreign_lines(data: bytes) -> bytes:
    """The first lines that are not ASCII: a million lines of digits say nothing of the code page."""
    lines: list[bytes] = []
    start = size = 0
    last = data.rfind(data.translate(None, _ASCII)[-1:])
    while size < _SAMPLE_BYTES and start <= last and (match := re.compile(rb"[\x80-\xff]").search(data, start)):
        first = max(data.rfind(b"\n", start, match.start()) + 1, start, match.start() - _SAMPLE_BYTES)
        end = data.find(b"\n", match.start(), match.start() + _SAMPLE_BYTES)
        start = end if end >= 0 else match.start() + _SAMPLE_BYTES
        lines.append(data[first:start])
        size += start - first
    return b"\n".join(lines) + b"\n"


def known_words(text: str) -> int:
    """How many words of the vocabulary come out, among those whose spelling depends on the code page."""
    words = {word for word in re.findall(r"[^\W\d_]+", unicodedata.normalize("NFKC", text)) if not word.isascii()}
    return sum(any(not kind.endswith("symbol") for kind in kinds_of(word)) for word in words)


def _is_ordinary(text: str, codec: str) -> bool:
    letters = _CODE_PAGES[codec]
    if re.search(f"[^\\x00-\\x7f{letters}{_SIGNS}　-〿！-～㎀-㏟℃φ]", text, re.IGNORECASE):
        return False
    if codec in _LATIN_PAGES:
        # Another script read as Latin gives runs of accents; another Latin page gives signs inside words.
        accents = r"[^\x00-\x7f]{4}|\b[^\W\x00-\x7f]{3}\b"
        return not re.search(rf"{accents}|[a-z][³±£§©®¼½¾×][a-z]|[a-z][a-z][À-ÖÙ-Þ]", text)
    if codec in _COMMON_SUBSETS:
        everyday = text.encode(_COMMON_SUBSETS[codec], "replace") == text.encode(codec, "replace")
        # Pairs of high bytes from other pages read as half-width kana mixed with rare characters.
        return everyday and not re.search("[ｦ-ﾟ][一-鿿]|[一-鿿][ｦ-ﾟ]|[a-z][一-鿿ｦ-ﾟ][a-z]", text)
    mixed_case = any(word != word.upper() and word[1:] != word[1:].lower() for word in re.findall(r"[^\W -~]+", text))
    return not mixed_case and not re.search(f"[a-z][{letters}]|[{letters}][a-z]", text)


def _likeliest(sample: bytes, pages: list[str]) -> str:
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best and best.encoding in pages else pages[0]
