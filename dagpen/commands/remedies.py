"""The check's remedies as flags that can be pasted into a command."""

import re
import shlex
import sys
from collections.abc import Iterable

from dagpen.questions.checks.finding import Finding
from dagpen.workbench.bench import Workbench


def _quoted(word: str) -> str:
    """Double quotes mean the same in every shell, unless one of these signs is between them."""
    if re.fullmatch(r"[\w./=:+-]+", word):
        return word
    if sys.platform == "win32" or not re.search(r'["$`\\!]', word):
        return '"' + word.replace('"', '""') + '"'
    return shlex.quote(word)


def _flag(name: str, value: object) -> str:
    joint = "=" if str(value).startswith("-") else " "
    return f"--{name.replace('_', '-')}{joint}{_quoted(str(value))}"


def as_flags(bench: Workbench, findings: Iterable[Finding]) -> list[str]:
    """One text for each finding. A flag replaces the list that a saved analysis brings, so a
    remedy that adds to a list names all of it."""
    how, texts = bench.analysis.preparation, []
    lists = {
        "adjust_for": ("adjust_for", how.adjusted_for),
        "drop_samples": ("drop_sample", how.drop_samples),
    }
    for finding in findings:
        flags = []
        for name, given in finding.remedy.items():
            if name not in lists:
                flags.append(_flag(name, given))
            elif given:
                flag, earlier = lists[name]
                flags += [_flag(flag, value) for value in (*earlier, *given)]
        texts.append(" ".join(flags))
    return texts
