"""Writing a design out in full, so that each position where a unit stands has a numbered component of its own.

Importance and cut sets are about positions. A position's path, such as "parallel/train#2/pump", is its name in answers.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, assert_never

import networkx as nx

from netrel.errors import LimitError
from netrel.model import core
from netrel.model.blocks import vote_word
from netrel.model.core import Component, Copies, Core, Graph, Length, Pool, Rated, Scope, Shared, Supply, Vote
from netrel.model.wiring import is_one_way, node_name
from netrel.running import Recursion, unwind

MAX_POSITIONS = 500_000
MAX_PATH_TEXT = 200_000_000  # characters, in all paths together

# Given a repeated block and its path: how many copies must work, and how many to write out.
Unroll = Callable[[Copies, str], tuple[int | None, int]]


@dataclass(frozen=True, slots=True)
class Position:
    path: str
    kind: str  # the name of the unit that stands there
    block: Component | Length | Pool  # what fails there, with its number in it
    is_later_copy: bool = False  # whether it is in the second or a later copy of a block that was unrolled


class WrittenOut(NamedTuple):
    root: Core
    positions: list[Position]


def write_out(root: Core, unroll: Unroll | None = None) -> WrittenOut:
    """The same design, with each component numbered by its index in the list of positions.

    A shared unit has one position. Without `unroll`, so has each unit of a repeated block, and a pool is one position.
    With it, every copy has its own, and a pool is a plain vote.
    """
    writer = _Writer(unroll)
    return WrittenOut(unwind(writer.block(root, "")), writer.positions)


def distinct(words: Sequence[str]) -> list[str]:
    """Number the words that stand more than once.

    >>> distinct(["pump", "valve", "pump"])
    ['pump#1', 'valve', 'pump#2']
    """
    total, seen, found = Counter(words), Counter[str](), list(words)
    for i, word in enumerate(words if len(total) < len(words) else ()):
        if total[word] > 1:
            seen[word] += 1
            found[i] = f"{word}#{seen[word]}"
    return found


def graph_steps(graph: nx.MultiGraph, labels: Sequence[str]) -> list[str]:
    """The step of a path to each member of a graph: its link or node, and then its label."""
    sites = [
        f"{node_name(graph, u)}{'>' if is_one_way(graph, data) else '-'}{node_name(graph, v)}"
        for u, v, data in graph.edges(data=True)
    ]
    sites += [f"node {node_name(graph, v)}" for v, data in graph.nodes(data=True) if "block" in data]
    return [site if site == label else f"{site}/{label}" for site, label in zip(distinct(sites), labels)]


def joined(path: str, step: str) -> str:
    return f"{path}/{step}" if path and step else path or step


class _Writer:
    def __init__(self, unroll: Unroll | None) -> None:
        self.unroll = unroll
        self.positions: list[Position] = []
        self.shared: dict[Hashable, Core] = {}  # each shared part, once it is written
        self.scopes = [""]  # the paths of the scopes that the walk is inside
        self.later_copies = 0  # how many of the blocks that the walk is inside are later copies
        self.visits = self.characters = 0

    def block(self, block: Core, path: str) -> Recursion[Core]:
        match block:
            case Component() | Length():
                return self.unit(block, path)
            case Vote():
                steps = distinct([member.label for member in block.members])
                return core.with_members(block, (yield self.members(block.members, steps, path)))
            case Graph():
                steps = graph_steps(block.shape, [member.label for member in block.members])
                return core.with_members(block, (yield self.members(block.members, steps, path)))
            case Copies():
                return (yield self.copies(block, path))
            case Pool():
                if not self.unroll:
                    return self.pool(block, path)
                vote = yield self.block(core.without_rule(block), path)
                return replace(vote, runs_only_k=block.rule.standby)
            case Rated() | Supply():
                return core.with_members(block, [(yield self.block(block.members[0], path))])
            case Shared():
                return (yield self.shared_part(block))
            case Scope():
                self.scopes.append(f"{path}/")
                inside = yield self.block(block.members[0], path)
                self.scopes.pop()
                return inside if self.unroll else Scope(block.label, (inside,))
            case _:
                assert_never(block)

    def unit(self, block: Component | Length, path: str) -> Component | Length:
        old = block.members[0] if isinstance(block, Length) else block
        if not old.is_hardware:
            return block
        numbered = Component(old.label, old.name, old.life, old.maintenance, True, old.share, len(self.positions))
        new = Length(block.label, block.length, (numbered,)) if isinstance(block, Length) else numbered
        self.positions.append(Position(path or old.name, old.name, new, self.later_copies > 0))
        return new

    def pool(self, block: Pool, path: str) -> Pool:
        numbered = replace(block, position=len(self.positions))
        word, member = "standby" if block.rule.standby else vote_word(block.rule.k), block.members[0]
        if block.rule.count == 1 and member.members:  # one block under crews, such as a graph
            self.positions.append(Position(path or block.label, f"{block.label} with {block.rule}", numbered))
        else:
            self.positions.append(Position(path or word, f"{word} of {member.label}", numbered))
        return numbered

    def shared_part(self, block: Shared) -> Recursion[Core]:
        """Its path starts afresh from its name, since it belongs to no one mention."""
        name = self.scopes[-1] + block.name
        if (name, block.is_unit) not in self.shared:
            inside = yield self.block(block.members[0], name.lstrip("/"))
            self.shared[name, block.is_unit] = Shared(block.label, name, (inside,), block.is_unit)
        return self.shared[name, block.is_unit]

    def copies(self, block: Copies, path: str) -> Recursion[Core]:
        (member,) = block.members
        if self.unroll is None:
            return core.with_members(block, (yield self.members([member], [member.label], path)))
        k, count = self.unroll(block, path)
        self.check_size(count, path)
        first = yield self.members([member], [f"{member.label}#1"], path)
        self.later_copies += 1
        rest = yield self.members([member] * (count - 1), [f"{member.label}#{i}" for i in range(2, count + 1)], path)
        self.later_copies -= 1
        return Vote(block.label, k, (*first, *rest))

    def members(self, members: Sequence[Core], steps: Sequence[str], path: str) -> Recursion[list[Core]]:
        self.check_size(len(members), path)
        self.visits, self.characters = self.visits + len(members), self.characters + len(members) * len(path)
        written: list[Core] = []
        for member, step in zip(members, steps):
            if isinstance(member, Component):  # most are, and they need no generator
                written.append(self.unit(member, joined(path, step)))
            else:
                written.append((yield self.block(member, joined(path, step))))
        return written

    def check_size(self, more: int, path: str) -> None:
        """Refuse before so many more members are written under a path."""
        too_many = self.visits + more > 2 * MAX_POSITIONS or len(self.positions) > MAX_POSITIONS
        if too_many or self.characters + more * len(path) > MAX_PATH_TEXT:
            raise LimitError(
                f"written out, this design has too many positions to list (the limit is {MAX_POSITIONS:,}). "
                "Ask about one of its blocks, or use smaller counts."
            )
