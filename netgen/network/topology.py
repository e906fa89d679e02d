"""Which nodes are joined to which."""

from collections.abc import Iterable, Iterator, Sequence

from netgen.network.part import System


class Joined:
    """Groups of nodes, which grow as links are added."""

    def __init__(self, links: Iterable[Sequence[str]] = ()) -> None:
        self._leaders: dict[str, str] = {}
        for first, *others in links:
            for other in others:
                self.join(first, other)

    def leader(self, node: str) -> str:
        while (above := self._leaders.get(node, node)) != node:
            self._leaders[node], node = self._leaders.get(above, above), above
        return node

    def join(self, one: str, other: str) -> bool:
        """Return whether they were apart."""
        one, other = self.leader(one), self.leader(other)
        self._leaders[other] = one
        return one != other


def islands(nodes: Iterable[str], links: Iterable[Sequence[str]]) -> list[list[str]]:
    """Return the groups of these nodes that the links join, each in the order of `nodes`."""
    joined, groups = Joined(links), dict[str, list[str]]()
    for node in dict.fromkeys(nodes):
        groups.setdefault(joined.leader(node), []).append(node)
    return list(groups.values())


def dc_links(system: System) -> Iterator[tuple[str, str]]:
    for part, nodes in system.flat.values():
        yield from ((nodes[a], nodes[b]) for a, b in part.joined_at_dc)


def nodes_of(system: System) -> list[str]:
    return [*system.pins, *(node for _, nodes in system.flat.values() for node in nodes)]
