"""What samples' names say: the sample behind a file's name, and times and replicates."""

import re
from collections.abc import Sequence

import pandas as pd

from dagpen.io.tables import vocabulary
from dagpen.io.tables.draft import Texts
from dagpen.io.tables.vocabulary import as_words
from dagpen.tables.table import MOST_NAMED

_FILE_ENDING = re.compile(
    r"([._-]?(aligned|sortedbycoord|readspergene|totranscriptome)"
    r"|[._-](sorted|sort|dedup|markdup|out|htseq|counts?|featurecounts|genes|isoforms|results|quant|abundance)"
    r"|\.(bam|sam|cram|fastq|fq|gz|txt|tsv|csv|tab|sf|fcs|lmd|cel|raw|h5|h5ad|xlsx?))$",
    re.IGNORECASE,
)
_ANY_FILE = re.compile(
    r"(quant|abundance|counts?|readspergene|aligned|accepted_hits)?", re.IGNORECASE
)
_UNIT = r"s|sec|m|min|mins|h|hr|hrs|hours?|hpi|hpf|d|days?|dpi|dpf|w|wk|weeks?"
_TIME = re.compile(
    rf"(?<![a-z\d])(\d+(\.\d+)? ?({_UNIT})|(day|week|hour|time|tp|zt|t|"
    rf"d)[ _-]?\d+(\.\d+)?({_UNIT})?)(?![a-z\d])",
    re.IGNORECASE,
)
_REPLICATE = re.compile(r"(?<![a-z\d])(rep(licate)?[ _.-]?|r)?\d+$", re.IGNORECASE)
_NUMBERED = re.compile(r"([td]\d+)\.(?=\d)", re.IGNORECASE)
_GAPS = " _.-"


def without_path(name: str) -> str:
    """The sample that a path stands for: "runs/ctl_1.sorted.bam" and "ctl_1/quant.sf" are ctl_1."""
    *folders, last = re.split(r"[/\\]", name.strip())
    while (shorter := _FILE_ENDING.sub("", last)) != last:
        last = shorter
    return folders[-1] if folders and _ANY_FILE.fullmatch(last) else last or name


def time_labels(samples: Sequence[str], corner: str) -> list[Texts]:
    """The time and the replicate, if every name holds a time. `corner` heads the names."""
    if not 3 <= len(samples) <= MOST_NAMED:
        return []
    if (times := pd.to_numeric(pd.Series(samples), errors="coerce")).notna().all():
        if vocabulary.TIME_HEADING.fullmatch(as_words(corner)):
            return [(corner, list(samples))]
        # Samples that are merely numbered count up in ones.
        timed = times.iloc[0] == 0 and times.is_monotonic_increasing and times.diff().max() != 1
        return [("time", list(samples))] if timed else []
    names = [without_path(name) for name in samples]
    found = [match for name in names if (match := _TIME.search(name))]
    if len(found) < len(names) or len({match[0] for match in found}) < 3:
        return []
    # T1 and D2 may as well be a tumour and a donor, unless there is a time 0.
    bare = [re.fullmatch(r"[td](\d+)(?:\.(\d+))?", match[0], re.IGNORECASE) for match in found]
    if parts := [one.groups() for one in bare if one] if all(bare) else []:
        # In t1.1, t1.2, t2.1 the last number counts replicates.
        counts = sorted({int(last or 0) for _, last in parts})
        counted = len(counts) > 1 and counts == [*range(1, len(counts) + 1)]
        if counted:
            return time_labels([_NUMBERED.sub(r"\1_", name) for name in names], corner)
        if counts == [0] and all(int(first) for first, _ in parts):
            return []
    rest = [
        "_".join(
            filter(None, (m.string[: m.start()].strip(_GAPS), m.string[m.end() :].strip(_GAPS)))
        )
        for m in found
    ]
    groups = [_REPLICATE.sub("", name).strip(_GAPS) for name in rest]
    labels = [("time", [match[0] for match in found])]
    labels += [("replicate", rest)] * (1 < len(set(rest)) < len(rest))
    return labels + [("group", groups)] * (1 < len(set(groups)) < len(set(rest)))
