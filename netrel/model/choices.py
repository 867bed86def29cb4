"""Open choices: building them, making them one at a time, and telling what was chosen."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from netrel.errors import BadValue
from netrel.laws.numbers import Number, whole
from netrel.model.blocks import (
    ABSENT,
    PERFECT,
    Block,
    Choice,
    Group,
    Mesh,
    Named,
    Pool,
    Repeat,
    Subsystem,
    Unit,
    bottom_up,
    count_of,
    label,
    rewritten,
    with_members,
)
from netrel.model.positions import MAX_POSITIONS, steps_of

MAX_COUNTS = 1000
Path = list[tuple[Block, int]]  # from a block up to the root: each parent, and the position in it


@dataclass(frozen=True)
class Counts:
    """The counts that a repeated block may choose from."""

    sizes: tuple[int, ...]


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Chosen(Named):
    """An option, in the place of its choice and under that choice's name."""

    choice: str = ""
    is_count: bool = False


class Unrolled(Group):
    """The copies of a repeated block, written out so that each can choose for itself."""

    __slots__ = ()


def counts(sizes: Sequence[Number]) -> Counts:
    if not sizes:
        raise BadValue("this range of counts is empty. Write the smaller end first, like 1..8.")
    if sizes[MAX_COUNTS:]:
        raise BadValue(f"a choice may have at most {MAX_COUNTS:,} counts. Narrow the range, or give it a step.")
    return Counts(tuple(sorted({whole(size, "a count", 0) for size in sizes})))


def choice(options: Sequence[Block]) -> Choice:
    if not options:
        raise BadValue("there is nothing to choose from. List the options, like {choose: [cheap, good]}.")
    words = [label(option) for option in options]
    unnamed = [words.count(word) > 1 or not isinstance(x, Unit | Named | Subsystem) for word, x in zip(words, options)]
    words = [f"option {i} ({word})" if numbered else word for i, (word, numbered) in enumerate(zip(words, unnamed), 1)]
    return Choice(tuple(options), tuple(words))


def unnamed(block: Block) -> Block:
    while type(block) is Named:
        block = block.members[0]
    return block


def of_copies(build: Callable[[Block], Block], member: Block) -> Block:
    """A repeated block. If its rule needs copies that are all alike, as crews do, they make one choice between them."""
    try:
        return build(member)
    except BadValue:
        if not is_open(member):
            raise
    inner = unnamed(member)
    options = inner if isinstance(inner, Choice) else _as_one_choice(member)
    return replace(options, members=tuple(of_copies(build, option) for option in options.members))


def _as_one_choice(block: Block) -> Choice:
    """A block with choices inside it, as a choice among all its designs."""
    designs = list(itertools.islice(all_designs(block), MAX_COUNTS + 1))
    if len(designs) > MAX_COUNTS:
        raise BadValue(
            f"these copies must all be alike, and each has over {MAX_COUNTS:,} designs. Leave fewer choices in them."
        )
    words = (", ".join(f"{place}: {what}" for place, what in choices_made(design)) for design in designs)
    return Choice(tuple(map(resolved, designs)), tuple(words), label(block))


def among_counts(sizes: Counts, k: int | None, build: Callable[[int], Block]) -> Choice:
    """A choice of how many copies there are, of which `k` must work. Counts too small for that are left out."""
    usable = [n for n in sizes.sizes if n >= (k or 1) or n == 0]
    if not any(usable):
        raise BadValue(f"none of these counts reaches {k or 1}. Raise them.", "count")
    options = [build(n) if n else ABSENT if k else PERFECT for n in usable]
    return Choice(tuple(options), tuple(f"{n} cop{'y' if n == 1 else 'ies'}" for n in usable), label(options[-1]), True)


def is_open(block: Block) -> bool:
    return any(isinstance(part, Choice) for part in bottom_up(block))


def chosen(block: Choice, at: int, option: Block | None = None) -> Chosen:
    """The choice, made. `option` is that option with choices of its own made."""
    return Chosen(block.name, (option or block.members[at],), block.words[at], block.is_count)


def unrolled(block: Block) -> Block:
    """A block with a fixed count as one that lists its copies; any other as it is."""
    if not isinstance(count := count_of(block), int):
        return block
    if count > MAX_POSITIONS // 100:
        raise BadValue(f"{count:,} copies cannot each choose for itself. Choose between whole blocks instead.")
    if isinstance(block, Pool):
        return Pool(replace(block.rule, count=None), block.members * count)
    assert isinstance(block, Repeat)
    return Unrolled(block.k, block.members * count)


def first_open(block: Block) -> tuple[Block, Path]:
    """The first block that `alternatives` can take, and the way up from it."""
    holding = set[int]()
    for part in bottom_up(block):
        if isinstance(part, Choice) or any(id(member) in holding for member in part.members):
            holding.add(id(part))
    path: Path = []
    while not is_branch(block):
        block = unrolled(block)
        path.append((block, at := next(i for i, member in enumerate(block.members) if id(member) in holding)))
        block = block.members[at]
    return block, path[::-1]


def is_branch(block: Block) -> bool:
    """A choice; or copies of one, which are decided together because their sequence cannot matter."""
    in_any_order = isinstance(block, Repeat) or (isinstance(block, Pool) and not block.rule.standby)
    if in_any_order and isinstance(count_of(block), int):
        block = unnamed(block.members[0])
    return isinstance(block, Choice)


def alternatives(root: Block, branch: Block, path: Path) -> Iterator[Block]:
    """The design with one branch decided, in each way that it can be."""
    if isinstance(branch, Choice):
        ways: Iterator[Block] = (chosen(branch, at) for at in range(len(branch.members)))
    else:
        copies, inner = unrolled(branch), unnamed(branch.members[0])
        assert isinstance(inner, Choice)
        options = [replace(chosen(inner, at), name=label(branch.members[0])) for at in range(len(inner.members))]
        ways = (
            with_members(copies, way) for way in itertools.combinations_with_replacement(options, len(copies.members))
        )
    for new in ways:
        for parent, at in path:
            new = with_members(parent, [*parent.members[:at], new, *parent.members[at + 1 :]])
            if isinstance(parent, Subsystem):  # it is one thing, so every mention changes
                new = _everywhere(root, new)
                break
        yield new


def _everywhere(root: Block, new: Block) -> Block:
    return rewritten(root, lambda part: new if isinstance(part, Subsystem) and part.name == label(new) else part)


def all_designs(root: Block) -> Iterator[Block]:
    stack = [iter([root])]
    while stack:
        if (block := next(stack[-1], None)) is None:
            stack.pop()
        elif is_open(block):
            stack.append(alternatives(block, *first_open(block)))
        else:
            yield block


def resolved(root: Block) -> Block:
    """A design whose choices are all made, as ordinary blocks."""

    def plain(block: Block) -> Block:
        if isinstance(block, Chosen):
            return block.members[0]
        if isinstance(block, Unrolled):
            first = unnamed(block.members[0])
            alike = all(unnamed(member) is first for member in block.members)
            return Repeat(block.k, len(block.members), (block.members[0],)) if alike else Group(block.k, block.members)
        return block

    return rewritten(root, plain)


def _summary(block: Block) -> str | None:
    """Copies that each made one choice and no more, as "2 × a + 1 × b"."""
    copies = [unnamed(member) for member in block.members] if isinstance(block, Unrolled) else []
    words = [
        copy.choice
        for copy in copies
        if isinstance(copy, Chosen) and not copy.is_count and not _has_chosen(copy.members[0])
    ]
    if not words or len(words) < len(copies):
        return None
    return " + ".join(f"{n} × {word}" for word, n in sorted(Counter(words).items()))


def _has_chosen(block: Block) -> bool:
    return any(isinstance(part, Chosen) for part in bottom_up(block))


def choices_made(root: Block) -> Iterator[tuple[str, str]]:
    """Each place that had a choice, and what it took."""
    stack, seen = [(root, "")], set[str]()
    while stack:
        block, path = stack.pop()
        counted = block.members[0] if isinstance(block, Chosen) and block.is_count else block
        if not _has_chosen(block) or (isinstance(block, Subsystem) and block.name in seen):
            continue
        if summary := _summary(counted):
            yield path or label(block), summary
            continue
        if isinstance(block, Chosen):
            copies = isinstance(counted, Repeat | Pool) and counted is not block and not _has_chosen(counted)
            words = f"{count_of(counted)} × {label(counted.members[0])}" if copies else block.choice
            yield path.removesuffix("/choose") or label(block), words
        if isinstance(block, Subsystem):
            seen.add(path := block.name)
        listed = Group(None, block.members) if isinstance(block, Pool) else block
        steps = steps_of(listed) if isinstance(listed, Group | Mesh) else [""]
        stack += reversed([(x, f"{path}/{step}".strip("/")) for x, step in zip(block.members, steps)])


def with_all_options(root: Block) -> Block:
    """The design with each choice replaced by all its options in parallel."""
    return rewritten(root, lambda block: Group(1, block.members) if isinstance(block, Choice) else block)
