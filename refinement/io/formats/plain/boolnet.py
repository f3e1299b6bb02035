"""Boolean models in BoolNet's format, .bnet: a gene and its formula on each line."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from refinement.errors import InputError
from refinement.io.collector import Collector
from refinement.io.formats.definition import COMMENTS, Format
from refinement.io.formats.text_lines import excerpt, numbered_lines
from refinement.io.parsed import ParsedNetwork
from refinement.io.reading import Reading
from refinement.io.tables.numerics import is_number

_HEADER = r'"?targets"?[ \t]*,[ \t]*"?(factors|functions)\b'
_NAME = r'[^\s&|!~^(),=<>*+\[\]"]++'
_WORD = re.compile(rf"({_NAME})(\s*\()?")
"""A word of a formula, and the bracket that follows it if it is an operator."""

_TIME_DELAY = re.compile(r"\[[^\[\]]*\]")
_KEYWORDS = ("and", "or", "not", "xor", "true", "false")
_FUNCTIONS = ("all", "any", "maj", "sumis", "sumgt", "sumlt", "timeis", "timegt", "timelt")


class _GeneRule(NamedTuple):
    """A line of the file. A gene of a probabilistic model has several."""

    line: int
    gene: str
    formula: str


def read_bnet(data: bytes, reading: Reading) -> ParsedNetwork:
    """Each gene in a formula gives one edge, to the gene that the formula sets."""
    reading.accept("a Boolean model", "encoding")
    reading.note("Boolean model: an edge from each gene in a formula, whatever its logic")
    rules = _rules(data)
    genes = dict.fromkeys(rule.gene for rule in rules)
    seen = set()
    found = Collector()
    found.mention(*genes)
    for rule in rules:
        for regulator in _regulators(rule, genes):
            if (regulator, rule.gene) not in seen:
                seen.add((regulator, rule.gene))
                found.mention(regulator)
                found.edge(regulator, rule.gene, {}, rule.line)
    return found.network(reading)


def _rules(data: bytes) -> list[_GeneRule]:
    rules: list[_GeneRule] = []
    for number, whole_line in numbered_lines(data):
        line = whole_line.partition("#")[0].strip()
        is_header = not rules and re.match(_HEADER, line, re.I)
        if not line or is_header:
            continue
        gene, _, formula = map(str.strip, line.replace('"', "").partition(","))
        if not re.fullmatch(_NAME, gene) or not formula or formula.count("(") != formula.count(")"):
            raise InputError(f"line {number} is not a gene, a comma and a formula: {excerpt(line)}")
        rules.append(_GeneRule(number, gene, _TIME_DELAY.sub("", formula)))
    return rules


def _regulators(rule: _GeneRule, genes: Container[str]) -> Iterator[str]:
    """The genes in a formula. A keyword or a number is one only if it has a rule of its own."""
    for word, bracket in _WORD.findall(rule.formula):
        is_keyword = word.lower() in _KEYWORDS
        if bracket:
            if not is_keyword and word.lower() not in _FUNCTIONS:
                raise InputError(f"line {rule.line}: {excerpt(word)} is not a known operator")
        elif word in genes or not (is_keyword or is_number(word)):
            yield word


BNET = Format(
    name="bnet",
    endings=(".bnet",),
    magic=COMMENTS + _HEADER.encode(),
    like_a_table=True,
    read=read_bnet,
)
