"""Open choices in a design: building them, making them one at a time, and telling what was chosen."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from netrel.errors import BadValue
from netrel.laws.numbers import Number, whole
from netrel.model.blocks import (
    ABSENT,
    PERFECT,
    UNNAMED_CHOICE,
    Block,
    Choice,
    Chosen,
    Group,
    Mesh,
    Named,
    Pool,
    Repeat,
    Subsystem,
    Unit,
    count_of,
    label,
    parts_of,
    rewritten,
    with_members,
)
from netrel.model.positions import MAX_POSITIONS, distinct, graph_steps, joined

MAX_COUNTS = 1000
Path = list[tuple[Block, int]]  # from a block up to the root: each parent, and the position in it


@dataclass(frozen=True)
class Counts:
    """The counts that a repeated block may choose from."""

    sizes: tuple[int, ...]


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
    """The block under any names. Unlike `under_names`, it stops at a choice that has been made."""
    while isinstance(block, Named):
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
    words = (", ".join(f"{path}: {what}" for path, what in choices_made(design)) for design in designs)
    return Choice(tuple(map(resolved, designs)), tuple(words), label(block))


def among_counts(sizes: Counts, k: int | None, build: Callable[[int], Block]) -> Choice:
    """A choice of how many copies there are, of which `k` must work. Counts too small for that are left out."""
    usable = [n for n in sizes.sizes if n >= (k or 1) or n == 0]
    if not any(usable):
        raise BadValue(f"none of these counts reaches {k or 1}. Raise them.", "count")
    options = [build(n) if n else ABSENT if k else PERFECT for n in usable]
    return Choice(tuple(options), tuple(f"{n} cop{'y' if n == 1 else 'ies'}" for n in usable), label(options[-1]), True)


def is_open(block: Block) -> bool:
    return any(isinstance(part, Choice) for part in parts_of(block))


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
    return Group(block.k, block.members * count, are_copies=True)


def first_open(block: Block) -> tuple[Block, Path]:
    """The first block that `alternatives` can take, and the way up from it."""
    holding = set[int]()
    for part in parts_of(block):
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
        if isinstance(block, Group) and block.are_copies:
            first = unnamed(block.members[0])
            alike = all(unnamed(member) is first for member in block.members)
            return Repeat(block.k, len(block.members), (block.members[0],)) if alike else Group(block.k, block.members)
        return block

    return rewritten(root, plain)


def _summary(block: Block) -> str | None:
    """Copies that each made one choice and no more, as "2 × a + 1 × b"."""
    copies = [unnamed(member) for member in block.members] if isinstance(block, Group) and block.are_copies else []
    if isinstance(block, Repeat) and block.count == 1:
        copies = [unnamed(block.members[0])]
    words = [
        copy.words
        for copy in copies
        if isinstance(copy, Chosen) and not copy.is_count and not _has_chosen(copy.members[0])
    ]
    if not words or len(words) < len(copies):
        return None
    return " + ".join(f"{n} × {word}" for word, n in sorted(Counter(words).items()))


def _has_chosen(block: Block) -> bool:
    return bool(block.members) and any(isinstance(part, Chosen) for part in parts_of(block))


def _steps(block: Block) -> list[str]:
    """The step of a path to each member. One that stands in for its block has none."""
    labels = [label(member) for member in block.members]
    if isinstance(block, Mesh):
        return graph_steps(block.graph, labels)
    return distinct(labels) if isinstance(block, Group | Pool) else [""]


def _what_was_taken(block: Chosen) -> str:
    (option,) = block.members
    if block.is_count and isinstance(option, Repeat | Pool) and not _has_chosen(option):
        return f"{count_of(option)} × {label(option.members[0])}"
    return block.words


def choices_made(root: Block) -> Iterator[tuple[str, str]]:
    """The path of each position that had a choice, and what it took."""
    stack, seen = [(root, "")], set[str]()
    while stack:
        block, path = stack.pop()
        if not _has_chosen(block) or (isinstance(block, Subsystem) and block.name in seen):
            continue
        if summary := _summary(block.members[0] if isinstance(block, Chosen) and block.is_count else block):
            yield path or label(block), summary
            continue
        if isinstance(block, Chosen):
            above, _, last = path.rpartition("/")  # a choice with no name of its own goes by what it is in
            yield (above if above and last == UNNAMED_CHOICE else path) or label(block), _what_was_taken(block)
        if isinstance(block, Subsystem):
            seen.add(path := block.name)
        stack += reversed([(member, joined(path, step)) for member, step in zip(block.members, _steps(block))])


def with_all_options(root: Block) -> Block:
    """The design with each choice replaced by all its options in parallel."""
    return rewritten(root, lambda block: Group(1, block.members) if isinstance(block, Choice) else block)
