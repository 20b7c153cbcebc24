"""One organism's genes, found by any of their names. Each part is read when first needed."""

import re
from collections import defaultdict
from functools import cache, cached_property
from typing import NamedTuple

import pandas as pd

from dagpen.errors import DagpenError
from dagpen.resources import ROOT
from dagpen.tables.table import ORGANISMS

SYMBOL, ALIAS = "symbol", "aliases"
ID_KINDS = {"ensembl": "Ensembl", "entrez": "Entrez", "uniprot": "UniProt"}
_PROTEIN = r"[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2}"
_IDENTIFIER = re.compile(
    r"(?P<ensembl>ENS[A-Z]*G\d{11})(?:\.\d+)?(?:_PAR_Y)?"
    r"|X?(?P<entrez>[1-9]\d*)"  # R puts an X before a number
    rf"|(?P<uniprot>{_PROTEIN})(?:-\d+)?"
)
# As in TP53|7157, TP53 (7157), P04637;P38398 and ENSG00000141510_TP53. P04637_S15 stays whole.
_JOINTS = re.compile(r"[|;()]|(?<=\d{11})_(?!PAR)|_(?=ENS)")
_REPEAT = re.compile(r" \(\d\d?\)$")  # as the reader numbers a repeated name


def bundled(name: str) -> pd.DataFrame:
    return pd.read_csv(ROOT / f"data/genes/{name}.tsv.gz", sep="\t", dtype=object, na_filter=False)


def identifiers_in(name: str) -> list[tuple[str, str]]:
    """The kind of each, and the identifier without its version."""
    found = (_IDENTIFIER.fullmatch(part.strip()) for part in _JOINTS.split(name))
    return [(str(one.lastgroup), one[str(one.lastgroup)]) for one in found if one]


class Match(NamedTuple):
    symbols: tuple[str, ...] = ()  # several if the name is ambiguous
    by: str = ""  # SYMBOL, ALIAS or one of ID_KINDS

    @property
    def symbol(self) -> str | None:
        return self.symbols[0] if len(self.symbols) == 1 else None


class Catalogue:
    def __init__(self, organism: str) -> None:
        self.organism, self._genes = organism, bundled(organism)
        self._indexes: dict[str, dict[str, list[str]]] = {}

    def _column(self, name: str) -> dict[str, str]:
        return dict(zip(self._genes.symbol.tolist(), self._genes[name].tolist(), strict=True))

    @cached_property
    def symbols(self) -> frozenset[str]:
        return frozenset(self._genes.symbol.tolist())

    def _index(self, kind: str) -> dict[str, list[str]]:
        """From a name in capitals to the symbols that have it."""
        if kind not in self._indexes:
            index = defaultdict(list)
            for symbol, names in self._column(kind).items():
                for name in {*names.upper().split()} if " " in names else [names.upper()]:
                    index[name].append(symbol)
            index.pop("", None)
            self._indexes[kind] = dict(index)
        return self._indexes[kind]

    def match(self, name: str, numbers: bool = True, aliases: bool = True) -> Match:
        """Unless `numbers`, a bare number is no Entrez id."""
        name = _REPEAT.sub("", name.strip())
        if name in self.symbols:
            return Match((name,), SYMBOL)
        if not name.startswith("ENS") and (found := self._index(SYMBOL).get(name.upper())):
            return Match(tuple(found), SYMBOL)
        ids = [one for one in identifiers_in(name) if numbers or one[0] != "entrez"]
        kinds = {symbol: kind for kind, one in ids for symbol in self._index(kind).get(one, ())}
        if kinds:
            return Match(tuple(kinds), next(iter(kinds.values())))
        if (
            aliases
            and not name.startswith("ENS")
            and (found := self._index(ALIAS).get(name.upper()))
        ):
            return Match(tuple(found), ALIAS)
        return Match()

    @cached_property
    def in_human(self) -> dict[str, str]:
        """Each gene's human symbol, under which its name and its edges are known."""
        own = self._column("homologue" if self.organism == "mouse" else SYMBOL)
        return {symbol: human for symbol, human in own.items() if human}

    @cached_property
    def factors(self) -> frozenset[str]:
        human = catalogue("human")._genes
        factors = set(human.symbol[human.factor == "1"].tolist())
        return frozenset(symbol for symbol, one in self.in_human.items() if one in factors)

    @cached_property
    def _names(self) -> dict[str, str]:
        return self._column("name")

    def full_name(self, symbol: str) -> str:
        if self.organism == "human":
            return self._names[symbol]
        if (human := self.in_human.get(symbol)) is None:
            return ""
        return f"homologue of human {human}, {catalogue('human').full_name(human)}"


@cache
def catalogue(organism: str) -> Catalogue:
    if organism not in ORGANISMS:
        raise DagpenError(f"The organism must be human or mouse, not {organism!r}.")
    return Catalogue(organism)
