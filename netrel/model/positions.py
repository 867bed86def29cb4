"""Writing a design out in full, so that each place where a unit stands has a unit of its own."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

from netrel.errors import LimitError
from netrel.laws.lengths import RepairedLength, has_short_piece
from netrel.laws.lifetimes import ANY
from netrel.laws.repair import Renewed
from netrel.model.blocks import (
    Block,
    Exposed,
    Group,
    Mesh,
    Named,
    Pool,
    Repeat,
    Scope,
    Span,
    Subsystem,
    Unit,
    label,
    with_members,
)
from netrel.model.wiring import is_one_way, node_name
from netrel.running import Recursion, unwind

MAX_POSITIONS = 500_000
MAX_PATH_TEXT = 200_000_000

Unroll = Callable[[Repeat, str], tuple[int | None, int]]


@dataclass(frozen=True, slots=True)
class Position:
    path: str  # such as "parallel/train#2/pump"
    unit: Unit
    echo: bool = False  # whether it is in a later copy of a block that was unrolled


def steps_of(block: Group | Mesh) -> list[str]:
    """A distinct word for each member."""
    if isinstance(block, Exposed):
        return ["", *map(label, block.members[1:])]
    if isinstance(block, Group):
        words = [label(member) for member in block.members]
    else:
        graph = block.graph
        words = [
            f"{node_name(graph, u)}{'>' if is_one_way(graph, data) else '-'}{node_name(graph, v)}"
            for u, v, data in graph.edges(data=True)
        ]
        words += [f"node {node_name(graph, v)}" for v, data in graph.nodes(data=True) if "block" in data]
    if len(set(words)) < len(words):
        total, seen = Counter(words), Counter[str]()
        for i, word in enumerate(words):
            seen[word] += 1
            words[i] = word if total[word] == 1 else f"{word}#{seen[word]}"
    if isinstance(block, Mesh):
        return [
            word if word == label(member) else f"{word}/{label(member)}" for word, member in zip(words, block.members)
        ]
    return words


def write_out(root: Block, unroll: Unroll | None = None) -> tuple[Block, list[Position]]:
    """The same design, with each unit named by its index in the list of places.

    A pool is one place; or with `unroll`, a plain vote. A shared unit has one place.
    So has a repeated one, unless `unroll` is given: it says, for a
    repeated block and its path, how many copies must work and how many to write out.
    """
    places: list[Position] = []
    shared: dict[Unit, Unit] = {}
    subsystems: dict[str, Block] = {}
    scopes = [""]
    visits = text = echoes = 0

    def stand(unit: Unit, path: str) -> Unit:
        if (unit.shared and unit in shared) or not unit.is_hardware:
            return shared.get(unit, unit)
        places.append(Position(unit.name if unit.shared else path or unit.name, unit, echoes > 0))
        marked = Unit(str(len(places) - 1), unit.law, unit.shared)
        return shared.setdefault(unit, marked) if unit.shared else marked

    def spend(more: int, path: str) -> None:
        nonlocal visits, text
        visits, text = visits + more, text + more * len(path)
        if visits > 2 * MAX_POSITIONS or len(places) > MAX_POSITIONS or text > MAX_PATH_TEXT:
            raise LimitError(f"written out, this design has too many places to list (the limit is {MAX_POSITIONS:,}). "
                             "Ask about one of its blocks, or use smaller counts.")  # fmt: skip

    def visit(block: Block, path: str) -> Recursion[Block]:
        nonlocal echoes
        if isinstance(block, Unit):
            return stand(block, path)
        if isinstance(block, Span):
            unit = stand(block.members[0], path)
            if isinstance(unit.law, Renewed) and has_short_piece(unit.law, block.length):
                return Unit(unit.name, RepairedLength(unit.law, block.length))
            return Span(block.length, (unit,))
        if isinstance(block, Named):
            return (yield visit(block.members[0], path))
        if isinstance(block, Subsystem):
            if (name := scopes[-1] + block.name) not in subsystems:
                inside = yield visit(block.members[0], name.lstrip("/"))
                subsystems[name] = Subsystem(f"subsystem {name}", (inside,))
            return subsystems[name]
        if isinstance(block, Scope):
            scopes.append(f"{path}/")
            inside = yield visit(block.members[0], path)
            scopes.pop()
            return inside if unroll else Scope((inside,))
        if isinstance(block, Pool) and unroll is None:
            places.append(Position(path or label(block), Unit(f"{label(block)} of {label(block.members[0])}", ANY)))
            return replace(block, place=str(len(places) - 1))
        if isinstance(block, Pool):
            rule = block.rule
            plain = (
                Group(rule.k, block.members) if rule.count is None else Repeat(rule.k, rule.count, (block.members[0],))
            )
            return (yield visit(plain, path))
        members, unrolled = block.members, None
        if not isinstance(block, Repeat):
            assert isinstance(block, Group | Mesh)
            steps = steps_of(block)
        elif unroll is None:
            steps = [label(members[0])]
        else:
            unrolled = unroll(block, path)
            spend(unrolled[1], path)
            members = members * unrolled[1]
            steps = [f"{label(members[0])}#{i + 1}" for i in range(len(members))]
        spend(0 if unrolled else len(members), path)
        inner: list[Block] = []
        for i, (member, step) in enumerate(zip(members, steps)):
            echoes += (later := unrolled is not None and i > 0)
            place = f"{path}/{step}" if path and step else path or step
            inner.append(stand(member, place) if isinstance(member, Unit) else (yield visit(member, place)))
            echoes -= later
        return Group(unrolled[0], tuple(inner)) if unrolled else with_members(block, inner)

    return unwind(visit(root, "")), places
