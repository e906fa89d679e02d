"""Which nodes are joined to which."""

from collections.abc import Iterable, Iterator, Sequence

from netgen.network.part import System


def islands(nodes: Iterable[str], links: Iterable[Sequence[str]]) -> list[list[str]]:
    """Return the groups of nodes that the links join, each in the order of `nodes`."""
    leaders = {node: node for node in nodes}

    def leader(node: str) -> str:
        while (above := leaders.setdefault(node, node)) != node:
            leaders[node], node = leaders[above], above
        return node

    for first, *others in links:
        for other in others:
            leaders[leader(other)] = leader(first)
    groups: dict[str, list[str]] = {}
    for node in list(leaders):
        groups.setdefault(leader(node), []).append(node)
    return list(groups.values())


def dc_links(system: System) -> Iterator[tuple[str, str]]:
    for part, nodes in system.flat.values():
        yield from ((nodes[a], nodes[b]) for a, b in part.joined_at_dc)


def nodes_of(system: System) -> list[str]:
    return [*system.pins, *(node for _, nodes in system.flat.values() for node in nodes)]
