"""Bytes to text, for every text format."""

import codecs
import re
from collections.abc import Iterator

from ..errors import InputError
from ..labels import quoted

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]{1,40})[\"']")
_LINE_END = re.compile(r"\r+\n|\r")


def marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 text without one."""
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    even, odd = content[0:200:2].count(0), content[1:200:2].count(0)
    if max(even, odd) > min(len(content), 200) // 4 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(content: bytes, encoding: str | None = None) -> str:
    """The text of a file with "\\n" for every line end. What the file marks goes before `encoding`."""
    encoding = marked_encoding(content) or encoding or _declared_encoding(content) or "utf-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = _LINE_END.sub("\n", content[: error.start].decode(encoding, "replace")).count("\n") + 1
        raise InputError(f"line {line}: the text is not valid {encoding}") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown text encoding {quoted(encoding)}") from None
    return _tidy(text)


def _tidy(text: str) -> str:
    # DOS ended a text file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed, with their numbers from 1."""
    for number, line in enumerate(text.split("\n"), 1):
        if line := line.strip():
            yield number, line


def _declared_encoding(content: bytes) -> str | None:
    match = _XML_DECLARATION.match(content[:300])
    return match[1].decode() if match else None
