"""The data sets of an FCS file and their keywords.

FlowIO is not used because it refuses a file over any faulty keyword, needed or not, and reads
neither empty values nor 24-bit integers.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from dagpen.errors import DagpenError

SIGNATURES = (b"FCS2.0", b"FCS3.")
HEADER_BYTES = 58
_STANDARD_KEYWORD = re.compile(r"\$[A-Z][A-Z0-9]{2,}", re.IGNORECASE)
_CHANNEL_NAME = re.compile(r"\$P\d+[NS]")


def unreadable(cause: str) -> DagpenError:
    return DagpenError(f"This is not a readable FCS file: {cause}.")


def as_number(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def as_count(text: str) -> int | None:
    number = as_number(text)
    return int(number) if number is not None and number >= 0 and number.is_integer() else None


@dataclass(frozen=True, eq=False)
class DataSet:
    content: memoryview  # from its header to the end of the file, as its offsets are counted
    keywords: dict[str, str]  # in capitals, without the dollar sign
    header_data: tuple[int, int]  # the first and last byte of the events, as the header has them

    def text(self, keyword: str) -> str:
        return self.keywords.get(keyword, "")

    def count(self, keyword: str) -> int | None:
        return as_count(self.text(keyword))

    def fault(self, keyword: str, meaning: str) -> DagpenError:
        state = f"“{self.text(keyword)[:40]}”" if self.text(keyword) else "missing"
        return unreadable(f"${keyword}, {meaning}, is {state}")


def _pairs(segment: memoryview) -> dict[str, str]:
    try:
        text = str(segment, "utf-8")
    except UnicodeDecodeError:
        text = str(segment, "latin-1")
    delimiter = text[0]
    words = text[1:].removesuffix(delimiter).split(delimiter)[::-1]
    pairs: dict[str, str] = {}
    previous = ""
    while words:
        word = words.pop()
        if not words or _STANDARD_KEYWORD.fullmatch(words[-1]):
            # A keyword without a value, or the rest of a name whose delimiter was not doubled.
            if words and word[:1] not in "$" and _CHANNEL_NAME.fullmatch(previous):
                pairs[previous] += delimiter + word
        elif word:
            previous = word.strip().upper()
            pairs[previous] = words.pop()
        else:  # no keyword is empty, so this is a doubled delimiter in a value
            pairs[previous] = pairs.get(previous, "") + delimiter + words.pop()
    # A standard keyword comes last, so that it wins over a maker's own of the same name.
    ordered = sorted(pairs, key=lambda keyword: keyword.startswith("$"))
    return {keyword.removeprefix("$"): pairs[keyword].strip(" \t\r\n\0") for keyword in ordered}


def _data_set(content: memoryview) -> DataSet:
    header = str(content[:HEADER_BYTES], "latin-1")
    first, last, begin, end = (as_count(header[at : at + 8]) or 0 for at in (10, 18, 26, 34))
    if not 0 < first < last:
        raise unreadable("its header does not say where the keywords are")
    if last > len(content) or first >= len(content):
        raise unreadable("it is cut short among its keywords. Copy it again")
    keywords = _pairs(content[first : last + 1])
    start, stop = (as_count(keywords.get(name, "")) or 0 for name in ("BEGINSTEXT", "ENDSTEXT"))
    # Some instruments keep an archive in the supplement, which does not open with the delimiter.
    if 0 < start < stop <= len(content) and content[start] == content[first]:
        keywords = _pairs(content[start : stop + 1]) | keywords
    return DataSet(content, keywords, (begin, end))


def data_sets(content: bytes, notes: list[str]) -> Iterator[DataSet]:
    data_set = _data_set(memoryview(content))
    yield data_set
    while step := data_set.count("NEXTDATA"):
        rest = data_set.content[step:]
        try:
            if not bytes(rest[:6]).startswith(SIGNATURES):
                raise unreadable("it has no header")
            data_set = _data_set(rest)
        except DagpenError:
            notes.append("The file announces a further data set, which is missing or damaged.")
            return
        yield data_set
