"""The path from the root: the nodes whose children are being visited, and the way back to each."""

from pslib.engine.bits import copy
from pslib.engine.rows import Rows, doubled
from pslib.engine.store import undo
from pslib.engine.struct import Ints, IntTable, ints
from pslib.propagation.network import Network, forget_events, wake
from pslib.search.node import Node, Position, copy_position

__all__ = ["Frame", "top"]


class Frame(Position):
    """A node with children, on the path from the root.

    Attributes
    ----------
    variable : int
        The one that it branches on.
    children : int
        How many it has.
    depth, discrepancy : int
        The node's own, both 0 at the root.
    due : int
        The first wave that may enter it.
    bound : float
        No solution below it costs less.
    """

    serial: int  # nodes are numbered from 0 in the order of their visits
    variable: int
    earlier_mark: int  # the variable's `branched_in` before this node
    offset: int  # of its entries in the stack's `values`, `starts` and `costs`
    ranged: bool
    children: int
    visited: int

    # What the store held here.
    trail_length: int
    bound: float


class Stack(Rows, row=Frame):
    """Frames by level. Python doubles the arrays when they are full."""

    node: Node
    network: Network
    height: int
    memories: IntTable  # by level: the propagators' own state
    value_capacity: int
    values: Ints  # child c of a frame holds values[starts[offset + c]:starts[offset + c + 1]]
    starts: Ints
    costs: Ints  # and adds costs[offset + c] to the discrepancy

    def __init__(self, node: Node, network: Network) -> None:
        # Zeros cost nothing until written, and doubling a deep stack would hold it twice.
        depth = max(64, min(node.decisions, 8192, 2**27 // (node.store.memory_size + 1)))
        super().__init__(depth, node=node, network=network, value_capacity=1024)
        self.memories = ints(self.capacity, node.store.memory_size)
        self.values, self.starts, self.costs = ints(3, self.value_capacity)

    def grow(self) -> None:
        """Double the frames if they are full, and otherwise the room for their values."""
        if self.height == self.capacity:
            self.capacity *= 2
            self.table, self.memories = doubled(self.table), doubled(self.memories)
        else:
            self.value_capacity *= 2
            for name in ("values", "starts", "costs"):
                setattr(self, name, doubled(getattr(self, name)))


def top(stack: Stack) -> Frame:
    """The deepest frame.

    Parameters
    ----------
    stack : Stack
        A search's `State.stack`, which must not be empty.

    Returns
    -------
    Frame
        The parent of the child in hand.
    """
    return stack[stack.height - 1]


def next_offset(stack: Stack) -> int:
    """Where a new frame's entries go."""
    return stack.starts[top(stack).offset + top(stack).children] + 1 if stack.height else 0


def has_room(stack: Stack) -> bool:
    """Whether the node in hand fits."""
    values_fit = next_offset(stack) + stack.node.size < stack.value_capacity
    return values_fit and stack.height < stack.capacity


def push(stack: Stack, serial: int) -> Frame:
    """Save the node in hand, as a frame that has yet to get its children."""
    node, store, frame = stack.node, stack.node.store, stack[stack.height]
    frame.serial, frame.offset, frame.visited = serial, next_offset(stack), 0
    frame.variable, frame.earlier_mark = node.variable, node.branched_in[node.variable]
    frame.ranged = node.ranged
    frame.trail_length, frame.bound = store.trail_length, store.bound
    copy_position(frame, node)
    copy(stack.memories[stack.height], store.memory, store.memory_size)
    stack.height += 1
    return frame


def pop(stack: Stack) -> None:
    stack.node.branched_in[top(stack).variable] = top(stack).earlier_mark
    stack.height -= 1


def restore_store(network: Network, trail_length: int, memory: Ints, bound: float) -> None:
    """Take the domains, the propagators' memory and the bound back to a saved point."""
    store = network.store
    undo(store, trail_length)
    forget_events(network)
    copy(store.memory, memory, store.memory_size)
    store.bound = bound
    store.work += store.memory_size


def restore(stack: Stack, level: int) -> None:
    """Return to a frame's node, as it was before any child."""
    frame = stack[level]
    restore_store(stack.network, frame.trail_length, stack.memories[level], frame.bound)
    copy_position(stack.node, frame)


def wake_objective(network: Network) -> None:
    """Queue the constraint, if any, that holds the bound to the cutoff, which is never restored."""
    if network.objective >= 0:
        wake(network, network.objective)
