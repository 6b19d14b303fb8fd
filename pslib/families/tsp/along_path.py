"""A variable order that extends one path, so that the arcs it chooses all run the same way."""

from pslib.engine.kernel import Hook, call
from pslib.engine.store import minimum
from pslib.engine.struct import Struct
from pslib.propagation.network import Network
from pslib.search.node import Node, is_candidate
from pslib.search.variable_orders import Order, smallest_domain


class PathOrder(Struct):
    node: Node
    otherwise: Hook


def along_path(node: Node, network: Network) -> Hook:
    otherwise = Hook(smallest_domain, Order(node=node, network=network))
    return Hook(end_of_path, PathOrder(node=node, otherwise=otherwise))


def end_of_path(order: PathOrder, _: int) -> int:
    """Where the fixed arcs from a seeded city end, unless that end has been branched on."""
    node = order.node
    city = node.seed % node.decisions
    for _ in range(node.decisions):
        if node.store.sizes[city] > 1:
            break
        city = minimum(node.store, city)
    return city if is_candidate(node, city) else call(order.otherwise, 0)
