"""Phrases that readers did not understand stay out of what they are shown."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parents[1]
PHRASES = re.compile(
    r"promises nothing|held only to|sameness|choose again|waits for you", re.IGNORECASE
)
# These stay the names of columns. A sentence may give such a name, but not use it as a word.
WORDS = re.compile(r"(?<![`\w])(?<!calls it )(refit|likeness)(?![`\w])", re.IGNORECASE)


def literals(path: Path) -> Iterator[str]:
    """Without the docstrings, which are for programmers."""
    nodes = [*ast.walk(ast.parse(path.read_text("utf-8")))]
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield from [node.value] * (node not in docstrings)


def is_retired(text: str) -> bool:
    shown = " " in text or text[:1].isupper()
    return bool(PHRASES.search(text) or (shown and WORDS.search(text)))


def test_the_search_tells_a_column_from_a_sentence():
    assert all(map(is_retired, ["α promises nothing here", "Likeness", "Its refit is small"]))
    assert not any(map(is_retired, ["refit", "The file calls it refit.", "α limits false edges"]))


def test_no_retired_phrase_is_shown():
    scripts = [ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("dagpen/**/*.py")]
    texts = [(path, text) for path in scripts for text in literals(path)]
    texts += [(path, path.read_text("utf-8")) for path in ROOT.glob("dagpen/**/*.html")]
    assert len(texts) > 1000
    assert [(path.name, text[:80]) for path, text in texts if is_retired(text)] == []
