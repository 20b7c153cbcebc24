"""The flags of the commands that analyse data."""

import argparse
import re
from collections.abc import Callable

from dagpen import datasets
from dagpen.estimation.resampling import SCHEMES
from dagpen.estimation.settings import METHODS
from dagpen.questions.control import CONTROLS
from dagpen.questions.rankings import RANKINGS
from dagpen.tables.missing import MISSING_TREATMENTS
from dagpen.tables.normalizing import NORMALIZATIONS
from dagpen.tables.protocol import VALUE_KINDS
from dagpen.tables.table import ORGANISMS
from dagpen.tables.transforms import TRANSFORMS

_SEPARATOR_WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def _factors(text: str) -> int | str:
    if not (text.isdecimal() or text == "auto"):
        raise argparse.ArgumentTypeError("give a whole number from 0, or auto")
    return text if text == "auto" else int(text)


def _own_step(text: str) -> tuple[str, str, str]:
    if not (found := re.fullmatch(r"(.+):([\w-]+)=(.+)", text)):
        raise argparse.ArgumentTypeError("give TABLE:STEP=CHOICE, as in rna:normalize=depth")
    return found[1], found[2].replace("-", "_"), found[3]


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading (each is guessed unless given)").add_argument
    add("--samples", metavar="FILE", help="a sample sheet, joined by the samples' names")
    add("--transpose", action=argparse.BooleanOptionalAction, help="each row is a variable")
    add("--sheet", metavar="NAME", help="the Excel sheet, or the table in an .RData file")
    add("--encoding", metavar="NAME", help="the text encoding, such as utf-8")
    add(
        "--separator",
        metavar="CHAR",
        type=lambda text: _SEPARATOR_WORDS.get(text, text),
        help="one character, or tab, space, comma or semicolon",
    )
    add("--decimal", metavar="CHAR", help="the decimal mark: . or ,")
    add("--header-line", type=int, metavar="N", help="the line of column names; 0 for none")
    add("--names-column", type=int, metavar="N", help="the column of row names; 0 for none")
    add("--quantity", metavar="NAME", help="which of several per sample, such as TPM or a layer")
    add("--variable-names", metavar="COLUMN", help="in long form or for single cells, the genes")
    add("--compensate", action=argparse.BooleanOptionalAction, help="apply an FCS file's matrix")
    add(
        "--keep-column",
        dest="keep_columns",
        action="append",
        metavar="NAME",
        help="a measurement that looks like an annotation; may repeat",
    )
    add(
        "--ignore-column",
        dest="ignore_columns",
        action="append",
        metavar="NAME",
        help="a column to leave out; may repeat",
    )
    place = "by number, as in 3-10,12, or by a part of their names"
    add("--data-lines", metavar="WHICH", help=f"the lines of measurements, {place}")
    add("--data-columns", metavar="WHICH", help="the columns of measurements, likewise")
    add("--label-lines", metavar="WHICH", help="lines that describe the samples, likewise")
    add("--label-columns", metavar="WHICH", help="columns that describe the samples, likewise")
    add(
        "--sample-column",
        dest="sample_columns",
        action="append",
        metavar="NAME",
        help="in long form, a column that tells samples apart; may repeat",
    )
    add(
        "--cells",
        action="append",
        metavar="LABEL=VALUE",
        help="read only these cells of a single-cell file; may repeat",
    )
    add("--most-cells", type=int, metavar="N", help="read at most N cells of a file, at random")
    add("--cell-seed", type=int, metavar="N", help="the seed of that choice (default 0)")
    add(
        "--join",
        action=argparse.BooleanOptionalAction,
        help="several tables hold more variables of the same samples",
    )
    add(
        "--download",
        action="store_true",
        default=None,
        help="fetch the ecoli-kao example if it is absent",
    )


def _add_preparing(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("preparing").add_argument
    add("--variables", metavar="FILE", help="keep only the variables listed there")
    add(
        "--most-variable",
        type=int,
        metavar="N",
        help="keep the N with the largest variance, and regulators",
    )
    add("--normalize", choices=NORMALIZATIONS, help="depth for counts, median or ratios for others")
    add(
        "--min-detected",
        type=float,
        metavar="SHARE",
        help="drop variables that are non-zero in fewer",
    )
    add("--transform", choices=TRANSFORMS, help="default: none")
    add("--cofactor", type=float, metavar="C", help="the divisor inside arcsinh (default: 5)")
    add(
        "--per-table",
        action="append",
        type=_own_step,
        metavar="TABLE:STEP=CHOICE",
        help="a step for one of several joined tables, as in rna:normalize=depth; may repeat",
    )
    add("--missing", choices=MISSING_TREATMENTS, help="what to do with missing cells (auto)")
    add("--keep-rows", action="append", metavar="COLUMN=VALUE", help="filter rows; may repeat")
    add(
        "--drop-sample",
        dest="drop_samples",
        action="append",
        metavar="NAME",
        help='leave this sample out ("row 7" if they have no names); may repeat',
    )
    add(
        "--adjust-for",
        action="append",
        metavar="COLUMN",
        help="take out this label or numeric covariate; may repeat",
    )
    add(
        "--hidden-factors",
        type=_factors,
        metavar="N",
        help="also take out N hidden factors, or auto",
    )
    add("--apply-remedies", action="store_true", help="do what the check of the data recommends")


def _add_knowledge(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("prior knowledge")
    add, either = group.add_argument, group.add_mutually_exclusive_group().add_argument
    either("--order", metavar="FILE", help="causes first; one variable or one tier per line")
    either("--regulators", metavar="FILE", help="edges run only from these to the rest")
    either(
        "--tier",
        action="append",
        metavar="TABLE",
        help="each joined table is a tier, and this one comes first; may repeat",
    )
    add(
        "--organism",
        choices=ORGANISMS,
        help="symbols for gene ids and, unless given, the regulators and the known network",
    )
    add("--learn-order", action="store_true", help="learn the ordering, within any tiers given")
    add(
        "--unlisted-last",
        action="store_true",
        default=None,
        help="put variables that --order omits last",
    )
    add("--forbidden", metavar="FILE", help="edges that must not appear")
    add("--required", metavar="FILE", help="edges that must appear")
    add("--known", metavar="FILE", help="a network to score against: edge list, SIF or matrix")
    add(
        "--matrix-sources",
        choices=("guess", "rows", "columns"),
        help="where an adjacency matrix has its sources (default: guess)",
    )
    add("--skeleton", action="store_true", default=None, help="ignore direction when scoring")


def _add_protocol(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the experiment").add_argument
    add("--values", choices=VALUE_KINDS, help="what was measured; brings its usual preparation")
    add("--specimen", metavar="COLUMN", help="rows with one value are repeats, and are merged")
    add("--donor", metavar="COLUMN", help="rows with one value come from one individual")
    add(
        "--treatment",
        dest="treatments",
        action="append",
        metavar="COLUMN",
        help="what was varied on purpose; may repeat",
    )
    add(
        "--label",
        dest="labels",
        action="append",
        metavar="COLUMN",
        help="a column of numbers that is no measurement; may repeat",
    )
    add("--time-column", metavar="COLUMN", help="treat the data as a time course")
    add("--series-column", metavar="COLUMN", help="the replicate or subject; no lag crosses it")
    add("--max-lag", type=int, metavar="L", help="look back 1 to L steps (default: 1)")
    add(
        "--screen",
        metavar="COLUMN",
        help="the label of what each row's perturbation hit; these then give the directions",
    )
    add(
        "--control",
        action="append",
        metavar="VALUE",
        help="in a screen, the label of the rows that were left alone; may repeat",
    )
    add(
        "--intervention-column",
        metavar="COLUMN",
        help="the label of what was perturbed; its values may name the variables",
    )
    add(
        "--intervene",
        action="append",
        metavar="LABEL=VARIABLE",
        help="rows with this label have this variable set from outside; may repeat",
    )


def _add_method(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("method").add_argument
    add("--method", choices=METHODS, help="default: adaptive")
    add(
        "--alpha",
        type=float,
        metavar="A",
        help="the error rate; for fdr or a screen, the false share (0.1)",
    )
    add("--gamma", type=float, metavar="G", help="the power of the adaptive weights (1)")
    add("--initial-alpha", type=float, metavar="A", help="the first stage's rate (5 × alpha)")


def _add_analysis(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "data",
        nargs="+",
        metavar="DATA",
        help=f"tables (more samples or more variables), a saved analysis, or one of "
        f"{', '.join(datasets.NAMES)}",
    )
    parser.add_argument("--seed", type=int, metavar="N", help="default: 0")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    _add_knowledge(parser)
    _add_protocol(parser)
    _add_reading(parser)
    _add_preparing(parser)


def _add_groups(parser: argparse.ArgumentParser, formats: str) -> None:
    add = parser.add_argument
    add("--groups", dest="label", metavar="COLUMN", help="the label that holds the groups")
    add(
        "--group",
        action="append",
        metavar="VALUE",
        help="a group of interest; may repeat; without --baseline, it meets all the rest",
    )
    add("--baseline", metavar="VALUE", help="what it is compared with; of two, the first by name")
    add(
        "--no-donor",
        action="store_true",
        default=None,
        help="the samples are independent, although a label looks like donors",
    )
    add("--alpha", dest="fdr", type=float, metavar="A", help="the false discovery rate (0.1)")
    add("--output", metavar="FILE", action="append", help=f"write here instead: {formats}")
    _add_analysis(parser)


def add_commands(command: Callable[[str, str], argparse.ArgumentParser]) -> None:
    """`command` makes a command's parser from its name and purpose."""
    fit = command("fit", "estimate a network and print its edges as CSV")
    fit.add_argument(
        "--output",
        metavar="FILE",
        action="append",
        help="write here instead; the ending .graphml .sif .dot .svg .pdf .png .html .dagpen or "
        ".tsv picks that format; may repeat",
    )
    fit.add_argument("--adjacency", metavar="FILE", help="also write the matrix, as CSV or TSV")
    fit.add_argument(
        "--perturbations", metavar="FILE", help="of a screen, also write whether each one worked"
    )
    fit.add_argument(
        "--total-effects", metavar="FILE", help="of a screen, also write all that each one moved"
    )
    _add_method(fit)
    _add_analysis(fit)

    inclusion = command("inclusion", "print how often each edge appears in resampled data")
    inclusion.add_argument("--scheme", choices=SCHEMES, help="how rows are drawn (bootstrap)")
    _add_method(inclusion)
    rank = command("rank", "print every allowed edge with a score, best first")
    rank.add_argument("--method", dest="ranking", choices=RANKINGS, help="default: stability")
    predict = command("predict", "learn from the known edges, and print every pair's probability")
    predict.add_argument(
        "--new",
        type=int,
        metavar="N",
        help="only the N likeliest that are not known, with their evidence",
    )
    predict.add_argument(
        "--output", metavar="FILE", help="write here instead: CSV, .tsv or .graphml"
    )
    _add_analysis(predict)
    sensitivity = command("sensitivity", "print how often each link survives a disturbed ordering")
    sensitivity.add_argument(
        "--disturbed", type=float, metavar="SHARE", help="of the variables (0.3)"
    )
    _add_method(sensitivity)
    effects = command("effects", "print the predicted effects of raising one variable by 1 SD")
    effects.add_argument("--source", metavar="VARIABLE", help="the one to raise")
    _add_method(effects)
    compare = command("compare", "print which edges differ between groups of samples")
    _add_groups(compare, "CSV, .tsv .graphml .svg .pdf .png .html or .dagpen")
    activity = command(
        "activity", "rank regulators by how their known targets moved between groups"
    )
    _add_groups(activity, "CSV, .tsv, .dagpen, or the top regulators' targets as .svg .pdf .png")
    check = command("check", "print what is wrong with the data, and the flags that mend it")
    control = command("control", "test how many edges are false, by decoys and by shuffling")
    control.add_argument(
        "--resamples",
        dest="controls",
        type=int,
        metavar="N",
        help=f"of the negative control (default: {CONTROLS})",
    )
    for other in (check, control):
        _add_method(other)
        _add_analysis(other)
    for resampling in (inclusion, rank, sensitivity, effects):
        add = resampling.add_argument
        add("--resamples", type=int, metavar="N", help="default: 200")
        add("--threads", type=int, metavar="N", help="default: every core")
        add(
            "--output", metavar="FILE", help="write here instead: CSV, .tsv or, for edges, .graphml"
        )
        _add_analysis(resampling)
