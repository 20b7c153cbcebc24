"""What headings and names mean. Every pattern is matched whole against `as_words(name)`."""

import re
from functools import lru_cache

from dagpen.io.names import fold


@lru_cache(8192)
def as_words(name: str) -> str:
    """Lower case, with words parted by single spaces."""
    return " ".join(re.sub(r"[\W_]+", " ", fold(name)).split())


def in_parts(name: str) -> str:
    """Likewise, and also parted where a capital begins a word, as in medMz."""
    return as_words(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name))


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns))


_ID = r"(ids?|names?|symbols?|accessions?|number|no|nr)"
_FEATURE = (
    r"(gene|protein|probe ?set|probe|feature|transcript|metabolite|variable|marker|mirna|peak|"
    r"peptide|compound|biochemical|lipid|molecule|analyte|cytokine|antibody|z?otu|asv|taxon|clade)"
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
ANY_ROWS = _any_of(rf"rows? ?{_ID}?|id|index|idx|name|no|nr|unnamed 0")  # samples or variables
SAMPLE_HEADING = _any_of(
    rf"(sample|cell|subject|patient|event|obs|observation|well|array)s? ?{_ID}?", ANY_ROWS.pattern
)
IDENTIFIER = _any_of(r"(.* )?(ids?|index|idx)|(row|slide|plate|image|object) ?(id|number|no)")
TIME_HEADING = _any_of(
    r"(time|time ?point|day|hour|minute|week)s?( (s|sec|min|h|hr|hrs|hours|d|days))?|t|tp|hpi|dpi|"
    r"hpf|dpf|zt"
)
DESIGN_HEADING = _any_of(
    r"(condition|group|batch|treatment|genotype|tissue|sex|gender|cell ?(type|line)|strain|dose|"
    r"donor"
    r"|patient|subject|mouse|animal|plate|lane|run|status|diagnosis|stage|stimul(us|ant|ation)|"
    r"inhibitor|drug|diet|cohort|"
    r"bio(logical)? ?rep(licate)?)s?( id)?"
)
REPLICATE_HEADING = _any_of(r"(tech(nical)? ?)?rep(licate)?( (no|number|id))?")
ABOUT_DESIGN = DESIGN_HEADING, TIME_HEADING, REPLICATE_HEADING
ABOUT_SUBJECT = _any_of(r"age.*|(body )?weight.*|bmi|cage|passage")
WELL_HEADING = _any_of(r"(well|chamber)( (position|id|name|no|number))?|pos(ition)?|location")
WELL_CONTENT_HEADING = _any_of(r"(sample |well |file )?(type|role)|task|content")
CYCLES = _any_of(r"(mean )?(c ?[tqpт]|crt)( (mean|value))?")
DESCRIPTION_HEADING = _any_of(
    r"(gene )?(description|biotype|type|annotation|product)|chr|chrom|chromosome|strand|"
    r"fasta headers|(consensus )?(lineage|taxonomy)|(super |sub )?pathway|formula|adduct|sequence"
)

_TEST = r"(.* )?(p ?val(ue)?|p ?adj(ust(ed)?)?|q ?val(ue)?|fdr)( .*)?"
# Numbers about a gene.
ANNOTATION = _any_of(
    VARIABLE_HEADING.pattern,
    r"(.* )?ids?|index|class code|tax(on|onomy)?id",
    r"chr|chrom(osome)?( name)?|seq ?names?|strand|tss|gc (content|percent)",
    r"(gene|transcript|exon(ic)?|chrom|tx|cds|feature|protein|sequence) ?(start|end|length|"
    r"size)( bp)?",
    r"(start|end|stop) (position|pos|bp)|(eff(ective)? ?)?length|width|mol(ecular)? weight( kda)?|"
    r"mw( kda)?|(.* )?(mol(ecular)? weight|nr of|prevalence)( .*)?",
    r"base ?mean ?[ab]?|ave ?expr|log ?cpm|lfc ?se|fc|(.* )?(log ?2? ?fc|l2?fc|"
    r"(log ?2? ?)?fold ?change)( .*)?",
    rf"{_TEST}|dispersion",
    r"(.* )?(peptides|(number)?psms?|m z|mz|retention|charge|probability|prob|lo[dq]|[lu]loq|"
    r"ccs)( .*)?",
    r"(.* )?rt( min)?|(mz|rt)(med|min|max)|number of .*|sequence coverage|ms ms count",
)
# These also make sense in a sample's name, so they count for less.
PERHAPS_ANNOTATION = _any_of(
    r"start|end|stop|pos|position|stat|rank|size|version|gc|[xyzn]|row|col(umn)?",
    r"(.* )?(score|coverage|mass|ratio|fold|diff(erence)?|vs|missing|freq|limit|threshold|quality|"
    r"dilution|error|ppm|centroid|location)( .*)?",
)
TEST_RESULT = _any_of(_TEST, r"(.* )?(l(og)? ?2? ?fc|fold ?change)( .*)?")
TEST_STATISTIC = _any_of(r"t|b|f|z|lr|(test |t )?stat(istic)?")  # beside a test's result
SUMMARY = _any_of(
    r"(.* )?(total|subtotal|sum|mean|average|avg|median|sd|st ?dev|std dev|stderr|sem|r?sd|cv|"
    r"variance)( .*)?|min(imum)?|(.* )?max(imum)?|se|std|all"
)
# As a variable, none of these is something that was measured in the sample.
NO_VARIABLE = _any_of(
    TEST_RESULT.pattern,
    r"(.* )?(m z|mz|retention|charge|probability|lo[dq]|[lu]loq|score|centroid|threshold)( .*)?",
    r"(.* )?(rt|rt min|position|coord(inate)?|dilution( factor)?|location( center)? [xyz])",
    r".+ (sd|sem|st ?dev|std ?(dev|err(or)?)|cv)( .*)?|.* bar ?code",
    r"start|end|chr|chrom(osome)?|row|col(umn)?|well|field|(gene|protein) length",
)
WHOLE_SUMMARY = _any_of(r"(grand )?total|sum|mean|average|avg|median|sd|st ?dev|sem")
# Wells and injections that hold no specimen.
BLANK_WELL = _any_of(r"(.* )?(blanks?|calibrators?|background|standards) ?\d*( .*)?|buffer")
BLANK_OR_STANDARD = _any_of(
    BLANK_WELL.pattern,
    r"(.* )?(blk|ntc|no template|qc|pool(ed)?|bridge) ?\d*( .*)?",
    r"(std|standard|cal) ?\d*|(.* )?ref(erence)?( (intensity|pool|channel|sample))?",
)

# Rows that count what was not assigned to a gene.
COUNTER = re.compile(
    r"_{0,2}(no_feature|ambiguous|too_low_aqual|not_aligned|alignment_not_unique)|_[a-z_]+"
    r"|n_(unmapped|multimapping|nofeature|ambiguous)|unassigned_\w+",
    re.IGNORECASE,
)
# Numbers about a sample that a pipeline writes beside its genes.
SAMPLE_QUALITY = _any_of(
    r"n ?(count|feature)s? (rna|sct|adt)|n (genes|counts|umis?)( by counts)?|total (counts|reads|"
    r"umis?)",
    r"(percent|pct)( counts)? (mt|mito|ribo)|lib(rary)? ?size|(norm|size) ?factors?|rin|"
    r"mapped reads",
    r"(sample|subject|patient|donor) (id|number|no)|cell id|total events|(event|bead) count",
    r"num ?otus",
)

# What a file may give for each sample, the most useful first.
QUANTITIES = [
    re.compile(pattern)
    for pattern in (
        r"(max)?lfq( intensity)?",
        r"reporter intensity corrected",
        r"ratio [hm] [ml] normali[sz]ed",
        r"num ?reads|est counts|expected counts?|(raw |read )?counts?|reads|unstranded",
        r"norm(ali[sz]ed)? (counts?|abundances?)|abundances? normali[sz]ed",
        r"tpm( unstranded)?",
        r"(fpkm|rpkm|cpm)( uq)?( unstranded)?",
        r"(reporter |total )?intensit(y|ies)|abundances?|(pg )?quantity|(peak )?area|(avg )?signal|"
        r"expression|value",
        r"ibaq|top3|stranded (first|second)|(unique|razor) intensity|ratio [hm] [ml]|peak height",
    )
]
# Given for each sample too, but never the measurement.
SIDE_QUANTITY = _any_of(
    r"(unique |razor unique )?peptides",
    r"(ms ms|reporter intensity|(unique |total |razor )?spectral) count",
    r"ratio [hm] [ml] ((iso )?count|variability|type)",
    r"fpkm conf (lo|hi)",
    r"(sequence )?coverage|detection( pval| p value)?|identification type|bead stderr|avg nbeads",
)
QUANTITY_WORD = _any_of(
    r"mean|median|avg|average|sd|std|stdev|sem|se|cv|count|beads|conc|concentration|m?fi|"
    r"area|height|var|variance|"
    r"rt|raw|net|norm|normali[sz]ed|signal|intensity|tpm|fpkm|ct|cq|obs|exp|flag|qc"
)
# What a quantity's name says of its values. The first that fits wins.
VALUE_KINDS = {
    "logs": _any_of(r"(.* )?(log ?(2|10)?|c[tqp]|crt|npx)( .*)?"),
    "intensities": _any_of(r"(.* )?(intensity|lfq|ibaq|abundances?|area|mfi|signal|rfu)( .*)?"),
    "counts": _any_of(r"(.* )?(counts?|(num)?reads|unstranded|tpm|[fr]pkm|cpm)( .*)?"),
}
