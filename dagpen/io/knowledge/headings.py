"""What the heading of a column says about it."""

import re

from dagpen.io.names import fold

SOURCE, TARGET = "source", "target"
_ROLES = {
    TARGET: re.compile(
        r"\b(target|to|child|regulated|downstream|tg|substrate|sink|destination|dst)s?\b|^end$"
    ),
    SOURCE: re.compile(
        r"\b(source|from|regulator|regulatory|tf|parent|cause|factor|upstream|src|enzyme|kinase)s?\b"
        r"|^start$"
    ),
}
_NUMBERED = re.compile(r"(.*\b(?:gene|node|protein|interactor|participant|entity|var)) ?([12ab])")
_PLAIN = re.compile(
    r"(order|ordering|tier|variable|name|gene|genesymbol|protein|transcription|symbol|node|x|id"
    r"|hgnc|mgi|ensembl|entrez|effect|sign|weight|is|list|shared)s?"
)


def as_heading(cell: str) -> str:
    """Its words, so that `2)regulatorName` and `regulator_name` are alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|^\W*\d+\)", " ", cell)
    return " ".join(re.findall(r"[^\W_]+", fold(spaced)))


def is_numbered(cell: str) -> bool:
    """Like Gene1 or node_b, which only means something beside its partner."""
    return bool(_NUMBERED.fullmatch(as_heading(cell)))


def roles(header: list[str]) -> list[str | None]:
    """For each heading, whether it announces sources or targets."""
    headings = [as_heading(cell) for cell in header]

    def role(heading: str) -> str | None:
        if found := _NUMBERED.fullmatch(heading):
            partner = heading[:-1] + {"1": "2", "2": "1", "a": "b", "b": "a"}[found[2]]
            return None if partner not in headings else SOURCE if found[2] in "1a" else TARGET
        if heading.endswith(" by"):  # regulated by
            return SOURCE
        return next((role for role, words in _ROLES.items() if words.search(heading)), None)

    return [role(heading) for heading in headings]


def is_heading(cell: str) -> bool:
    """Whether it has only words that head columns of names."""
    words = as_heading(cell).split()
    patterns = _PLAIN, *_ROLES.values()
    return bool(words) and all(any(one.fullmatch(word) for one in patterns) for word in words)
