"""XML as a tree of elements that know their lines. Entities are refused, so a small file cannot expand or fetch."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from netrel.formats.text import Source

MAX_DEPTH = 900


@dataclass(slots=True, eq=False)
class Tag:
    """An element. Its `name` is without its namespace, which is in `space`."""

    name: str
    space: str
    attributes: dict[str, str]
    line: int
    children: list["Tag"] = field(default_factory=list)
    text: str = ""

    def named(self, *names: str) -> list["Tag"]:
        """The children with these names, leaving out those that another tool added in a namespace of its own."""
        return [child for child in self.children if child.name in names and child.space in (self.space, "")]

    def within(self, name: str) -> Iterator["Tag"]:
        """The elements of a name at any depth and in any namespace, in the order written."""
        stack = self.children[::-1]
        while stack:
            if (tag := stack.pop()).name == name:
                yield tag
            stack += tag.children[::-1]


def parse(source: Source) -> Tag:
    """The root element."""
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    stack = [Tag("", "", {}, 1)]
    pieces: list[list[str]] = [[]]

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > MAX_DEPTH:
            raise source.error(
                parser.CurrentLineNumber, None, f"the file is nested too deeply (past {MAX_DEPTH} levels)."
            )
        space, _, name = tag.rpartition(" ")
        stack[-1].children.append(element := Tag(name, space, attributes, parser.CurrentLineNumber))
        stack.append(element)
        pieces.append([])

    def end(_: str) -> None:
        stack.pop().text = "".join(pieces.pop()).strip()

    def refuse_entity(*_: object) -> None:
        message = "XML entities are not expanded. Remove the <!DOCTYPE> and its entities."
        raise source.error(parser.CurrentLineNumber, None, message)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda piece: pieces[-1].append(piece)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    body = source.text.lstrip()
    skipped = source.text[: len(source.text) - len(body)].count("\n")  # XML allows nothing before its declaration
    try:
        parser.Parse(body.replace(">", ">" + "\n" * skipped, 1), True)
    except expat.ExpatError as error:
        raise source.error(error.lineno, None, f"this is not valid XML: {expat.ErrorString(error.code)}.") from None
    return stack[0].children[0]
