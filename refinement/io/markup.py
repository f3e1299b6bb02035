"""GraphML and GEXF, on the expat parser, which gives line numbers and lets entities be refused."""

from collections.abc import Iterator
from xml.parsers import expat

from attrs import Factory, define

from refinement.errors import InputError
from refinement.io.edges import MAX_DEPTH, Collector, Edges
from refinement.io.options import Reading

_LABELS = ("label", "Label", "name", "Name")


@define
class _Element:
    """An element, with its namespace prefix dropped."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["_Element"] = Factory(list)
    pieces: list[str] = Factory(list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def below(self, *tags: str) -> Iterator["_Element"]:
        """The descendants with one of these tags, in the order of the file."""
        for child in self.children:
            if child.tag in tags:
                yield child
            yield from child.below(*tags)

    def within(self, tag: str) -> list["_Element"]:
        """The children with this tag."""
        return [child for child in self.children if child.tag == tag]


def _parse(data: bytes, tag: str) -> _Element:
    """The root element, which must have this tag and hold one graph."""
    parser = expat.ParserCreate("utf-8")
    path = [_Element("", {}, 0)]

    def start(name: str, attributes: dict[str, str]) -> None:
        element = _Element(name.rpartition(":")[2], attributes, parser.CurrentLineNumber)
        if len(path) > MAX_DEPTH:
            raise InputError(f"line {element.line}: elements are nested more than {MAX_DEPTH} deep")
        path[-1].children.append(element)
        path.append(element)

    def refuse_entity(*_: object) -> None:
        raise InputError(f"line {parser.CurrentLineNumber}: XML entities are not allowed")

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = lambda text: path[-1].pieces.append(text)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    blank = data[: len(data) - len(data.lstrip())].count(b"\n")
    try:
        # Space before the declaration is common and harmless. Moving it keeps the line numbers.
        parser.Parse(data.lstrip().replace(b">", b">" + b"\n" * blank, 1), True)
    except expat.ExpatError as error:
        problem = expat.ErrorString(error.code)
        raise InputError(f"line {error.lineno}: truncated or malformed XML ({problem})") from None
    (root,) = path[0].children
    if root.tag != tag or len(root.within("graph")) != 1:
        raise InputError(f"line {root.line}: expected a <{tag}> element with one <graph>")
    return root


def read_graphml(data: bytes, reading: Reading) -> Edges:
    """Nested graphs are flattened. yEd's labels are the attribute `label`."""
    reading.accept("a GraphML file", "encoding", "node_label")
    reading.note("GraphML")
    root, found = _parse(data, "graphml"), Collector()
    titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    for key in root.within("key"):
        name = key.attributes.get("id", "")
        title = key.attributes.get("attr.name", name)
        for tag in titles:
            titles[tag].setdefault(name, title)
            if key.attributes.get("for", "all") in (tag, "all"):
                titles[tag][name] = title  # some writers number node and edge keys separately
                defaults[tag].update((title, x.text) for x in key.within("default") if x.text)

    def attributes_of(element: _Element) -> dict[str, str]:
        values = dict(defaults[element.tag])
        if "label" in element.attributes:
            values["label"] = element.attributes["label"]
        for datum in element.within("data"):
            key = datum.attributes.get("key", "")
            if not datum.children:
                values[titles[element.tag].get(key, key)] = datum.text
            elif label := next(
                (x.text for x in datum.below("NodeLabel", "EdgeLabel", "Label.Text") if x.text),
                None,
            ):
                values.setdefault("label", label)
        return values

    for graph in root.below("graph"):
        usually = graph.attributes.get("edgedefault", "directed").lower() == "undirected"
        for element in graph.children:
            get = element.attributes.get
            if element.tag == "hyperedge":
                raise InputError(f"line {element.line}: hyperedges cannot be read")
            if element.tag == "node":
                found.node(get("id"), attributes_of(element), element.line)
            elif element.tag == "edge":
                directed = get("directed")
                undirected = usually if directed is None else directed.lower() in ("false", "0")
                values = attributes_of(element)
                found.edge(
                    get("source"), get("target"), values, element.line, undirected=undirected
                )
    return found.edges(reading, *_LABELS)


def read_gexf(data: bytes, reading: Reading) -> Edges:
    """The graph is undirected unless it says otherwise. Times are ignored."""
    reading.accept("a GEXF file", "encoding", "node_label")
    reading.note("GEXF")
    (graph,), found = _parse(data, "gexf").within("graph"), Collector()
    if graph.attributes.get("mode") == "dynamic":
        reading.warn("the graph is dynamic; edges from all times were read together")
    titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    for group in graph.within("attributes"):
        tag = "edge" if group.attributes.get("class") == "edge" else "node"
        for attribute in group.within("attribute"):
            key = attribute.attributes.get("id", "")
            title = titles[tag][key] = attribute.attributes.get("title", key)
            for default in attribute.within("default"):
                defaults[tag][title] = default.text

    for element in graph.below("node", "edge"):
        own = element.attributes
        values = defaults[element.tag] | {
            x: own[x] for x in ("label", "kind", "weight") if x in own
        }
        for group in element.within("attvalues"):
            for value in group.within("attvalue"):
                key = value.attributes.get("for", value.attributes.get("id", ""))
                values[titles[element.tag].get(key, key)] = value.attributes.get("value", "")
        if element.tag == "node":
            found.node(own.get("id"), values, element.line)
            continue
        direction = own.get("type", graph.attributes.get("defaultedgetype", "undirected"))
        if direction.lower() not in ("directed", "undirected", "mutual"):
            # networkx writes an edge attribute named "type" in the place of the direction.
            values["type"] = direction
            direction = graph.attributes.get("defaultedgetype", "undirected")
        if reading.options.weight == "weight":
            values.setdefault("weight", "1")
        ends = own.get("source"), own.get("target")
        found.edge(*ends, values, element.line, undirected=direction.lower() != "directed")
    return found.edges(reading, *_LABELS)
