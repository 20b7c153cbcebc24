"""Whether a list of names sounds like one of variables or one of samples."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import chain

import numpy as np

from dagpen.estimation.arrays import Mask
from dagpen.io.names import spellings

_SAMPLE_NAME = re.compile(
    r"(gsm|[sed]r[rsx]|samn|tcga|gtex|ach|sample|patient|subject|array|donor|mouse)[ _.-]?\d+.*"
    r"|(tcga|gtex)[.-].*|.*[acgt]{12}.*|.*\.(bam|cel|raw|mzx?ml|wiff|d|fcs|rcc|dcc|tiff?)\b.*",
    re.IGNORECASE,
)
_SAMPLE_WORD = re.compile(
    r"(.*[^a-z])?(ctl|ctrl|control|trt|treat(ed|ment)?|untreated|wt|ko|kd|mut(ant)?|mock|veh(icle)?"
    r"|dmso|drug|pbs|tumou?r|normal|healthy|case|rep|replicate|sample|patient|pt|subj(ect)?|donor|mouse"
    r"|rat|animal|plant|cell|day|week|run|lib|well|plate|inj|batch|exp|qc|blank|pool)([^a-z].*)?"
    r"|.*\d ?(h|hr|min)([^a-z].*)?|s_?\d+",
    re.IGNORECASE,
)
_IDENTIFIER = re.compile(
    r"ENS[A-Z]*[GTP]\d{6,}.*|[NX][MRP]_\d+.*|FBgn\d+|WBGene\d+|AT[1-5CM]G\d{5}.*"
    r"|Y[A-P][LR]\d{3}[CW].*|\d+(_[a-z])?_(at|st)|ILMN_\d+|A_\d\d_P\d+|cg\d{8}|b\d{4}|BSU_?\d+"
    r"|LOC_?\w+|([a-z]{3}-)?(miR|let)-.*|(sp\|)?[OPQ]\d[A-Z\d]{3}\d([;|_-].*)?|HMDB\d+|[CK]\d{5}"
    r"|M\d+T\d+.*|[dkpcofgs]__.*|chr\w+[:_]\d+.*|rs\d{3,}"
    r"|(?i:(gene|protein|probe|peptide|z?otu|asv|taxon|species|compound|metabolite|lipid|peak"
    r"|feature|marker|analyte)[ _.-]?\d+.*)"
)
# Families and household names, of which any list of genes, proteins or metabolites has a few.
_FAMILIAR = re.compile(
    r"(p-?|hu |mo )?((cd|il|ccl|cxcl|ccr|slc|znf|zfp|rp[ls]|col|krt|mmp|stat|irf|sox|gata|smad|cdk"
    r"|cdkn|casp|mapk|tmem|fam|cyp|klf|wnt|fgf|bcl|atf|egr|nfkb|dusp|ddx|usp|trim|rab)-?\d.*"
    r"|(hox|fox|hsp|ccn|nduf|psm|tnf|ifn|tgf|vegf|hla|mt-)\S*|actb|gapdh|tp53|p53|myc|jun|fos|egfr"
    r"|[kn]ras|pten|mtor|(akt|erk|mek|raf|jnk)[\d/]*|p38)"
    r"|.*[a-z]{3}(ine|ate|ose|erol|ic acid)|(l?p[cegis]|[tdm]a?g|sm|cer|ce)[ (]\D*\d+:\d.*"
    r"|\w+(bacter\w*|coccus|monas|bacillus|ella|vibrio|myces|aceae|oides)\b.*",
    re.IGNORECASE,
)
_SYMBOL = re.compile(r"[A-Z][A-Za-z][A-Za-z\d-]{0,8}|[a-z]{3}[A-Z]")
_NUMBERED_VARIABLE = re.compile(r"(x|v|g|y|tf|var)[ _.-]?\d+", re.IGNORECASE)


def variable_likeness(names: Iterable[str]) -> float:
    """From −3, surely samples, to 3. Genes have many stems, and samples a few that are numbered."""
    some = [name for name in dict.fromkeys(names) if name]
    some = some[:: len(some) // 150 + 1]

    def share(pattern: re.Pattern[str]) -> float:
        return sum(bool(pattern.fullmatch(name)) for name in some) / len(some)

    def likeness() -> float:
        if share(_SAMPLE_NAME) > 0.7:
            return -3
        if share(_IDENTIFIER) > 0.7:
            return 3
        if share(_SAMPLE_WORD) > 0.6:
            return -2.5
        if share(_NUMBERED_VARIABLE) > 0.7:
            return 0.5 if some[0] == "V1" else 1.5  # R calls any nameless column so
        stems = Counter(re.sub(r"[\d\W_]+|(?<=[a-z_ ])[A-H]$", "", name) for name in some)
        alone = sum(times == 1 for times in stems.values())
        varied = len(stems) > len(some) / 2 or alone > max(8, len(some) / 5)
        if (familiar := share(_FAMILIAR)) > (0.2 if varied else 0.8) and familiar * len(some) > 1:
            return 3
        if not varied:
            coded = sum(bool(re.search(r"\d{5}", name)) for name in some)  # as accessions are
            return 0 if max(stems[""], coded) > len(some) / 2 else -1.75
        # Codes that are all of one length are made by a machine, for samples or for genes.
        return 1.5 if share(_SYMBOL) > 0.7 and len({*map(len, some)}) > 2 else 0.5

    return likeness() * min(1, (len(some) - 1) / 3) if some else 0


def named_in_hints(names: Iterable[str], hints: Collection[str]) -> int:
    """`hints` hold every spelling of the names in the prior knowledge."""
    if not hints:
        return 0
    return sum(any(form in hints for form in spellings(name)) for name in set(names) if name)


def words_of(name: str) -> set[str]:
    return {*re.findall(r"[^\W\d_]+", name.casefold())}


def named_alike(names: Sequence[str]) -> Mask:
    """Which names share a word with another, as those of one experiment's samples do."""
    words = [words_of(name) or {""} for name in names]
    numbered = np.array([bool(re.search(r"\d", name)) for name in names])
    uses = Counter(chain.from_iterable(words))
    return np.array([any(uses[word] > 1 for word in own) for own in words]) & (
        numbered | (numbered.mean() < 0.5)
    )


def word_groups(names: Sequence[str], most: int = 40) -> dict[str, Mask]:
    """For each word that some of the names share, and not all, those names."""
    words = [words_of(name) for name in names]
    uses = Counter(word for own in words for word in sorted(own))
    shared = [word for word, times in uses.most_common() if 1 < times < len(names)][:most]
    return {word: np.array([word in own for own in words]) for word in shared}
