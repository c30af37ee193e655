"""Algorithm 3.1. `net[i]` is b_i - d_i, and a customer with `net[i] <= 0` is a delivery."""

from collections.abc import Callable


def spanning_tree(size: int, root: int, weight: Callable[[int, int], float]) -> list[int]:
    """Step 1: p(i), growing the tree by its lightest edge. Rows settle ties."""

    def edge(inside: int, outside: int) -> tuple[float, int, int]:
        return weight(inside, outside), min(inside, outside), max(inside, outside)

    parent = [-1 if i == root else root for i in range(size)]
    lightest = {i: edge(root, i) for i in range(size) if i != root}
    while lightest:
        joined = min(lightest, key=lightest.__getitem__)
        del lightest[joined]
        for i, known in lightest.items():
            if (new := edge(joined, i)) < known:
                lightest[i], parent[i] = new, joined
    return parent


def children(parent: list[int]) -> list[list[int]]:
    """C(i)."""
    below: list[list[int]] = [[] for _ in parent]
    for i, p in enumerate(parent):
        if p != -1:
            below[p].append(i)
    return below


def downward(parent: list[int]) -> list[int]:
    """The root and all that hangs from it, each node after its parent."""
    below = children(parent)
    order = [parent.index(-1)]
    for i in order:
        order.extend(below[i])
    return order


def net_effects(parent: list[int], net: list[int]) -> list[int]:
    """Step 2: e(j) = b_j - d_j + the e() of j's children, from the leaves to the root."""
    e = list(net)
    for i in reversed(downward(parent)[1:]):
        e[parent[i]] += e[i]
    return e


def traverse(parent: list[int], net: list[int]) -> list[int]:
    """Step 3: enter the child of least e(); unload on first arrival and load on last leaving.

    The paper resets C'(i) at every visit, which never ends; it is set once per node.
    """
    e = net_effects(parent, net)
    unvisited = [sorted(c, key=lambda k: (e[k], k), reverse=True) for c in children(parent)]
    i = root = parent.index(-1)
    tour = [root]
    while unvisited[i] or i != root:
        if unvisited[i]:
            i = unvisited[i].pop()
            if net[i] <= 0:
                tour.append(i)
        else:
            if net[i] > 0:
                tour.append(i)
            i = parent[i]
    return [*tour, root]
