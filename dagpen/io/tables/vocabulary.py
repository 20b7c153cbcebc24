"""What headings and names mean. Every pattern is matched whole against `as_words(name)`."""

import re

from dagpen.io.names import fold


def as_words(name: str) -> str:
    """Lower case, with words parted by single spaces."""
    return " ".join(re.sub(r"[\W_]+", " ", fold(name)).split())


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns))


_ID = r"(ids?|names?|symbols?|accessions?|number|no|nr)"
_FEATURE = (
    r"(gene|protein|probe ?set|probe|feature|transcript|metabolite|variable|marker|mirna|peak)"
)
_DATABASE = (
    r"(entrez|ensembl|ncbi|hgnc|hugo|mgi|uniprot|refseq|tair|locus|external|tracking|target)"
)
VARIABLE_HEADING = _any_of(
    rf"(majority |pg )?{_FEATURE}s? ?(gene|stable|groups?)? ?{_ID}?",
    rf"{_DATABASE} ?{_FEATURE}? ?({_ID}|tag)( version)?",
    rf"(entrez|ensembl|uniprot|refseq)s? ?{_FEATURE}?",
    r"symbol|id ref|orf",
)
SAMPLE_HEADING = _any_of(
    rf"(sample|cell|subject|patient|event|obs|observation|row|well|array)s? ?{_ID}?",
    r"id|index|idx|name|no|nr|unnamed 0",
)
TIME_HEADING = _any_of(
    r"(time|time ?point|day|hour|minute|week)s?( (s|sec|min|h|hr|hrs|hours|d|days))?|t|tp|hpi|dpi|"
    r"hpf|dpf|zt"
)
DESIGN_HEADING = _any_of(
    r"(condition|group|batch|treatment|genotype|tissue|sex|gender|cell ?(type|line)|strain|dose|"
    r"donor"
    r"|patient|subject|mouse|animal|plate|lane|run|status|diagnosis|stage|"
    r"bio(logical)? ?rep(licate)?)s?( id)?"
)
REPLICATE_HEADING = _any_of(r"(tech(nical)? ?)?rep(licate)?( (no|number|id))?")
DESCRIPTION_HEADING = _any_of(
    r"(gene )?(description|biotype|type|annotation|product)|chr|chrom|chromosome|strand|"
    r"fasta headers"
)

# Numbers about a gene that are never a sample.
ANNOTATION = _any_of(
    VARIABLE_HEADING.pattern,
    r"(.* )?ids?|index|class code|tax(on|onomy)?id",
    r"chr|chrom(osome)?( name)?|seq ?names?|strand|tss|gc( content| percent)?",
    r"(gene|transcript|exon(ic)?|chrom|tx|cds|feature|protein|sequence) ?(start|end|length|"
    r"size)( bp)?",
    r"(start|end|stop) (position|pos|bp)|(eff(ective)? ?)?length|width|mol(ecular)? weight( kda)?|"
    r"mw( kda)?",
    r"base ?mean ?[ab]?|ave ?expr|log ?cpm|lfc ?se|fc|(.* )?(log ?2? ?fc|l2?fc|"
    r"(log ?2? ?)?fold ?change)( .*)?",
    r"(.* )?(p ?val(ue)?|p ?adj(ust(ed)?)?|q ?val(ue)?|fdr)( .*)?|dispersion",
    r"(unique |razor unique )?peptides|number of .*|sequence coverage|ms ms count",
)
# These also make sense as a sample's name, so the values decide.
PERHAPS_ANNOTATION = _any_of(r"start|end|stop|pos|position|score|stat|rank|size|coverage|version")
TEST_STATISTIC = _any_of(r"t|b|f|z|lr|stat")  # beside a fold change

# Rows that count what was not assigned to a gene.
COUNTER = re.compile(
    r"_{0,2}(no_feature|ambiguous|too_low_aqual|not_aligned|alignment_not_unique)|__[a-z_]+"
    r"|n_(unmapped|multimapping|nofeature|ambiguous)|unassigned_\w+",
    re.IGNORECASE,
)
# Numbers about a sample that a pipeline writes beside its genes.
SAMPLE_QUALITY = _any_of(
    r"n ?(count|feature)s? (rna|sct|adt)|n (genes|counts|umis?)( by counts)?|total (counts|reads|"
    r"umis?)",
    r"(percent|pct)( counts)? (mt|mito|ribo)|lib(rary)? ?size|(norm|size) ?factors?|rin|"
    r"mapped reads",
    r"(sample|subject|patient|donor) (id|number|no)|cell id",
)

# What a file may give for each sample, the most useful first.
QUANTITIES = [
    re.compile(pattern)
    for pattern in (
        r"(max)?lfq intensity|lfq",
        r"reporter intensity corrected",
        r"num ?reads|est counts|expected counts?|(raw |read )?counts?|reads|unstranded",
        r"norm(ali[sz]ed)? (counts?|abundances?)|abundances? normali[sz]ed",
        r"tpm( unstranded)?",
        r"(fpkm|rpkm|cpm)( uq)?( unstranded)?",
        r"(reporter )?intensity|abundances?|quantity|area|(avg )?signal|expression|value",
        r"ibaq|top3|stranded (first|second)",
    )
]
# Given for each sample too, but never the measurement.
SIDE_QUANTITY = _any_of(
    r"(unique |razor unique )?peptides|(ms ms|reporter intensity|(unique |total )?spectral) count",
    r"fpkm conf (lo|hi)",
    r"(sequence )?coverage|detection( pval| p value)?|identification type|bead stderr|avg nbeads",
)
# What a quantity's name says of its values. The first that fits wins.
VALUE_KINDS = {
    "logs": _any_of(r"(.* )?(log ?(2|10)?|c[tqp]|crt|npx)( .*)?"),
    "intensities": _any_of(r"(.* )?(intensity|lfq|ibaq|abundances?|area|mfi|signal|rfu)( .*)?"),
    "counts": _any_of(r"(.* )?(counts?|(num)?reads|unstranded|tpm|[fr]pkm|cpm)( .*)?"),
}
