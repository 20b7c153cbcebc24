"""Finding the matrix, gene list and barcodes that make one 10x sample."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from dagpen.errors import DagpenError
from dagpen.io import archives
from dagpen.io.archives import Member
from dagpen.io.source import Source, is_matrix_market
from dagpen.text import listing

DEEPEST = 4  # as in sample/outs/filtered_gene_bc_matrices/genome
_WORDS = {"matrix": "matrix|counts?", "features": "features?|genes?", "barcodes": "barcodes?|cells"}
# Cell Ranger gives these folders the same names for every sample.
_STANDARD_FOLDER = re.compile(r"outs|(sample_)?(filtered|raw)_\w+_bc_matri\w+")
_UNFILTERED = re.compile(r"(?<![a-z])raw(?![a-z])")


@dataclass(frozen=True, eq=False, kw_only=True)
class Sample(Source):
    """A matrix with the files that name its rows and columns."""

    features: Source
    barcodes: Source | None
    notes: tuple[str, ...]


def is_matrix(source: Source) -> bool:
    return is_matrix_market(source.content)


def _role(name: str) -> tuple[str, str]:
    """What a file's name says that it holds, and the rest of the name, which tells the sample."""
    stem, ending = os.path.splitext(name.removesuffix(".gz"))
    roles = {".mtx": ["matrix"]} | dict.fromkeys([".tsv", ".txt", ".csv"], ("barcodes", "features"))
    # The last word decides, as in filtered_feature_bc_matrix_barcodes.tsv.
    words = [
        (word.start(), word.end(), role)
        for role in roles.get(ending.lower(), ())
        for word in re.finditer(_WORDS[role], stem, re.IGNORECASE)
    ]
    start, end, role = max(words, default=(0, 0, "matrix" if ending.lower() == ".mtx" else ""))
    return role, (stem[:start].rstrip("._- ") + stem[end:]).strip("._- ")


def holds_matrix(source: Source) -> bool:
    """Whether a file is a matrix, or an archive with one. Nothing is unpacked."""
    files = archives.in_archive(source) or ()
    return is_matrix(source) or any(_role(file.name)[0] == "matrix" for file in files)


def _companion(matrix: Member, role: str, files: Sequence[Member]) -> Member | None:
    """The one named like the matrix, or else a lone one that no other matrix is named like."""
    beside = [(file, *_role(file.name)) for file in files if file.folders == matrix.folders]
    samples = {sample for _, kind, sample in beside if kind == "matrix"}
    found = [(file, sample) for file, kind, sample in beside if kind == role]
    if own := [file for file, sample in found if sample == _role(matrix.name)[1]]:
        if len({file.name for file in own}) < len(own):
            raise DagpenError(
                f"Several files are called {own[0].name}, so they cannot be paired with their "
                "matrices. Put each sample's name in front, or zip the samples' folders."
            )
        return own[0]
    spare = [file for file, sample in found if sample not in samples]
    return spare[0] if len(spare) == 1 and (role == "features" or len(samples) <= 1) else None


def _title(matrix: Member) -> str:
    near = matrix.folders[-DEEPEST:]
    first = next((n for n, name in enumerate(near) if _STANDARD_FOLDER.fullmatch(name)), 0)
    title = _role(matrix.name)[1] or "".join((near[:first] or near)[-1:]) or matrix.name
    # A stacked file is labelled by its name without the ending.
    return f"{title}.mtx" if "." in title and title != matrix.name else title


def _sample(
    matrix: Member, files: Sequence[Member], notes: list[str]
) -> tuple[Sample, set[Member]]:
    """Also returns the companions that were used."""
    features, barcodes = (_companion(matrix, role, files) for role in ("features", "barcodes"))
    if features is None:
        raise DagpenError(
            f"{matrix.name} is a Matrix Market file, which holds no names. Give it together with "
            "its features.tsv (or genes.tsv) and barcodes.tsv, named alike."
        )
    used = [file for file in (features, barcodes) if file]
    read = f"Read {matrix.name} with the names in {listing(file.name for file in used)}."
    counts = matrix.load()
    sample = Sample(
        _title(matrix),
        counts.content,
        whole_at=counts.whole_at,
        features=features.load(),
        barcodes=barcodes.load() if barcodes else None,
        notes=(read, *notes),
    )
    return sample, set(used)


def _samples_in(source: Source, files: Sequence[Member]) -> list[Sample]:
    matrices = {"/".join([*f.folders, f.name]): f for f in files if _role(f.name)[0] == "matrix"}
    if not matrices:
        kind, remedy = (
            ("a folder", "Give") if source.is_folder else ("an archive", "Unpack it and give")
        )
        held = listing((file.name for file in files), 4) or "no files"
        raise DagpenError(
            f"Cannot read {source.name}: it is {kind} with no 10x matrix (matrix.mtx) in it, but "
            f"{held}. {remedy} the files themselves."
        )

    def has_filtered_twin(path: str) -> bool:
        words = _UNFILTERED.finditer(path)
        return any(f"{path[: w.start()]}filtered{path[w.end() :]}" in matrices for w in words)

    kept = [matrix for path, matrix in matrices.items() if not has_filtered_twin(path)]
    note = "Left out the raw matrix, which repeats the filtered one and adds the empty droplets."
    return [_sample(matrix, files, [note] * (len(kept) < len(matrices)))[0] for matrix in kept]


def _as_member(source: Source) -> Member:
    folders = Path(os.path.abspath(source.path)).parent.parts if source.path else ()
    return Member(folders, source.file_name, lambda: source)


def joined(sources: Sequence[Source]) -> list[Source]:
    """Each folder, archive or matrix becomes its samples. Other files stay as they are."""
    given = [_as_member(source) for source in sources]
    places = {member[:2] for member in given}

    @cache
    def siblings(folder: Path) -> list[Member]:
        return [file for file in archives.in_folder(folder, 0) if file[:2] not in places]

    found: list[tuple[Member, Source]] = []
    used: set[Member] = set()
    for source, member in zip(sources, given, strict=True):
        if source.path and source.is_folder:
            files: list[Member] | None = archives.in_folder(source.path, DEEPEST)
        else:
            files = archives.in_archive(source)
        if files is not None:
            found += [(member, sample) for sample in _samples_in(source, files)]
        elif is_matrix(source) and not isinstance(source, Sample):
            # Files that were given together belong together, even from different folders.
            files = [*given, *(siblings(source.path.parent) if source.path else ())]
            if sum(map(is_matrix, sources)) == 1 and _companion(member, "features", files) is None:
                files = [file._replace(folders=member.folders) for file in given]
            sample, companions = _sample(member, files, [])
            found.append((member, sample))
            used |= companions
        else:
            found.append((member, source))
    taken = {file.load for file in used}
    return [source for member, source in found if member.load not in taken]
