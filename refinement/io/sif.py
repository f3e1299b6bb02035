"""Two formats with a line for each edge that are not tables: SIF, and networkx's edge list."""

import ast
import re

from refinement.errors import InputError
from refinement.io.edges import Collector, Edges
from refinement.io.options import Reading

_WITH_DICT = re.compile(r"(.+?)([ \t,;|])(\{.*\})")
_TUPLES = re.compile(r"(\([^()]*\))[ \t,;|](\([^()]*\))")
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")


def read_sif(data: bytes, reading: Reading) -> Edges:
    """Cytoscape's lines of a source, a type and any number of targets; or of one node alone.

    If the file has a tab, only tabs separate, so that names may hold spaces.
    """
    reading.accept("a SIF file", "encoding")
    reading.note("SIF")
    lines, found = data.decode().split("\n"), Collector()
    separator = "\t" if any("\t" in line.strip() for line in lines) else None
    for number, line in enumerate(lines, 1):
        fields = [field.strip() for field in line.rstrip().split(separator)]
        if not any(fields) or re.match(r"\s*#(\s|#|$)", line):
            continue
        if len(fields) == 2 or not fields[0]:
            raise InputError(f"line {number} is not a source, a type and targets: {line[:60]!r}")
        source, *targets = fields[0], *filter(None, fields[2:])
        found.mention(source, *targets)
        for target in targets:
            found.edge(source, target, {"interaction": fields[1]}, number)
    return found.edges(reading)


def read_edge_dicts(data: bytes, reading: Reading) -> Edges:
    """What `networkx.write_edgelist` writes by default: `a b {'weight': 2}`.

    The delimiter is the character before the dict. Two tuples, as a grid's nodes are, need no dict.
    """
    reading.accept("a networkx edge list", "encoding")
    reading.note("networkx edge list")
    found = Collector()
    for number, line in enumerate(map(str.strip, data.decode().split("\n")), 1):
        match = _WITH_DICT.fullmatch(line) if line.endswith("}") else None
        if not match and (not line or line.startswith("#")):
            continue
        pair, delimiter, rest = match.groups() if match else (line, " ", "{}")
        tuples = _TUPLES.fullmatch(pair)
        ends = [end.strip() for end in (tuples.groups() if tuples else pair.split(delimiter))]
        try:
            attributes = ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", rest))
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            attributes = None
        if not (match or tuples) or len(ends) != 2 or not all(ends) or type(attributes) is not dict:
            raise InputError(f"line {number} is not two nodes and a dict: {line[:60]!r}")
        found.mention(*ends)
        found.edge(ends[0], ends[1], attributes, number)
    return found.edges(reading)
