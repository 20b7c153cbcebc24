"""Everything that a visit remembers. Nothing here is shared between visitors."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from dagpen.evaluation.experiments import Experiment
from dagpen.io.source import Source
from dagpen.io.tables.assembly import Read
from dagpen.model.analysis import Analysis
from dagpen.tables.reading import Reading
from dagpen.ui.jobs import Job
from dagpen.workbench.bench import Workbench
from dagpen.workbench.examples import example_analysis
from dagpen.workbench.memo import Memo

OWN = "own"


@dataclass(frozen=True)
class Upload:
    """The files last given, kept so that they can be read again in another way."""

    sources: tuple[Source, ...]
    asked: Reading
    read: Read | None = None
    failure: str | None = None
    hints: frozenset[str] = frozenset()  # names from prior knowledge, which show the layout
    samples: Source | None = None  # a sample sheet that came after the table
    set_aside: Analysis | None = None  # from an earlier reading, which gave other variables


@dataclass
class Visit:
    # One analysis per data set, so that a look at an example loses nothing.
    analyses: dict[str, Analysis] = field(default_factory=dict)
    slot: str = "sachs"
    upload: Upload | None = None  # behind the analysis in the slot OWN
    failed: Upload | None = None
    memo: Memo = field(default_factory=Memo)
    messages: list[tuple[str, str]] = field(default_factory=list)  # shown once: kind and text
    jobs: dict[str, Job] = field(default_factory=dict)
    choices: dict[str, Any] = field(default_factory=dict)  # of controls outside the analysis
    just_changed: str | None = None
    experiment: Experiment = field(default_factory=Experiment)
    wants_kao: bool = False
    submissions: int = 0  # part of each uploader's key, which empties it once it has been read


def visit() -> Visit:
    if "visit" not in st.session_state:
        st.session_state.visit = Visit({"sachs": example_analysis("sachs")})
    return st.session_state.visit


def analysis() -> Analysis:
    return visit().analyses[visit().slot]


def bench() -> Workbench:
    made = Workbench(analysis(), visit().memo)
    made.computed = {
        name: (job.key, job.result()) for name, job in visit().jobs.items() if job.succeeded
    }
    return made


def adopt(new: Analysis, slot: str | None = None) -> None:
    current = visit()
    current.slot = slot or current.slot
    current.analyses[current.slot] = new.after(current.analyses.get(current.slot, new))
    current.wants_kao = False


def change(edit: Callable[[Analysis], Analysis]) -> None:
    adopt(edit(analysis()))


def amend(edit: Callable[[Analysis], Analysis]) -> None:
    """A change that dagpen makes by itself."""
    visit().analyses[visit().slot] = edit(analysis())


def switch_to(slot: str) -> None:
    """Each data set keeps its own settings. A newly opened one starts with the current ones."""
    kept = visit().analyses.get(slot)
    adopt(kept or replace(example_analysis(slot), settings=analysis().settings), slot)


def say(text: str, kind: str = "note") -> None:
    visit().messages.append((kind, text))
