"""Sectors of a ring or a cylinder about an axis along z, whose two cut faces are periodic."""

from collections import Counter
from itertools import combinations, permutations, product

import numpy as np

CENTRE = np.array([3.0, -2.0, 0.0])
X, Y = "(x - 3)", "(y + 2)"  # from the axis, in formulas


def at(radius, degrees, z=0.0):
    return CENTRE + [radius * np.cos(np.radians(degrees)), radius * np.sin(np.radians(degrees)), z]


def text(vector, dim):
    return ",".join(str(component) for component in vector[:dim])


def curved_sector(folder, dim, degrees, region, size):
    """Between the radii 1 and 2, as Gmsh meshes it. In 3D it is 0.6 high, and its ends are the group `ends`."""
    script = f"""SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = {size};
        Point(1) = {{3, -2, 0}}; Point(2) = {{4, -2, 0}}; Point(3) = {{5, -2, 0}};
        Point(4) = {{{text(at(2, degrees), 3)}}}; Point(5) = {{{text(at(1, degrees), 3)}}};
        Line(1) = {{2, 3}}; Circle(2) = {{3, 1, 4}}; Line(3) = {{4, 5}}; Circle(4) = {{5, 1, 2}};
        Curve Loop(1) = {{1:4}}; Plane Surface(1) = {{1}};
        """
    if dim == 2:
        script += f'f[] = {{1:4}}; Physical Surface("{region}") = {{1}};\n'
    else:
        script += f"""e[] = Extrude {{0, 0, 0.6}} {{ Surface{{1}}; }}; f[] = e[{{2:5}}];
            Physical Volume("{region}") = {{e[1]}}; Physical Surface("ends") = {{1, e[0]}};
            """
    facets = "Curve" if dim == 2 else "Surface"
    script += f"""Periodic {facets}{{f[2]}} = {{f[0]}} Rotate{{{{0, 0, 1}}, {{3, -2, 0}}, {degrees} * Pi / 180}};
        Physical {facets}("cut") = {{f[0], f[2]}};
        Physical {facets}("outer") = {{f[1]}}; Physical {facets}("inner") = {{f[3]}};
        """
    (folder / "sector.geo").write_text(script)
    return "-mesh sector.geo"


def vessel(folder, dim, sectors, whole=False, periodic_ends=False):
    """Fluid from the axis to the radius 1 and solid to 1.25, in straight cells: one of the `sectors`, or all of them.

    The groups are `outer` and `wetted`, and in 3D `inlet` at z = 0, `outlet` at z = 1.5 and the solid's `ends`.
    """
    radii = [0, 0.5, 1, 1.25]
    around = 3 * sectors if whole else 3
    layers = 3 if periodic_ends else 2
    numbers = {}

    def vertex(i, j, k=0):
        key = (i, 0 if i == 0 else j % around if whole else j, k)
        return numbers.setdefault(key, len(numbers) + 1)

    # Kuhn's simplices in each box of the lattice, but for those that collapse at the axis.
    elements = []
    for box in product(*[range(n) for n in (3, around, layers)[:dim]]):
        for steps in permutations(np.eye(dim, dtype=int)):
            cell = [vertex(*corner) for corner in np.cumsum([box, *steps], axis=0).tolist()]
            if len(set(cell)) == dim + 1:
                elements.append(("solid" if box[0] == 2 else "fluid", cell))
    keys = {number: key for key, number in numbers.items()}
    for facet, sides in Counter(f for _, cell in list(elements) for f in combinations(sorted(cell), dim)).items():
        i, j, k = np.array([keys[v] for v in facet]).T
        if np.all(i == i[0]) and i[0] >= 2:
            elements.append(("outer" if i[0] == 3 else "wetted", facet))
        elif sides == 1 and dim == 3 and np.all(k == k[0]):
            names = ("ends", "ends") if i.max() == 3 and not periodic_ends else ("inlet", "outlet")
            elements.append((names[int(k[0] > 0)], facet))
        elif sides == 1:
            elements.append(("copy" if j.max() > 0 else "cut", facet))
    tags = {name: tag for tag, name in enumerate(dict(elements), 1)}

    links = []
    if not whole:
        c, s = np.cos(2 * np.pi / sectors), np.sin(2 * np.pi / sectors)
        pairs = [(vertex(i, 3, k), n) for (i, j, k), n in numbers.items() if j == 0]
        rotation = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])
        links.append(("copy", "cut", rotation, CENTRE - rotation @ CENTRE, pairs))
    if periodic_ends:
        pairs = [(vertex(i, j, layers), n) for (i, j, k), n in numbers.items() if k == 0]
        links.append(("outlet", "inlet", np.eye(3), [0, 0, 1.5], pairs))

    def section(name, lines):
        return f"${name}\n{len(lines)}\n" + "".join(f"{line}\n" for line in lines) + f"$End{name}\n"

    def words(values):
        return " ".join(map(str, values))

    gmsh_type = {2: 1, 3: 2, 4: 4}
    content = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
    content += section("PhysicalNames", [f'{len(v) - 1} {tags[name]} "{name}"' for name, v in dict(elements).items()])
    content += section(
        "Nodes", [words([n, *at(radii[i], 120 * j / sectors, 1.5 * k / layers)]) for (i, j, k), n in numbers.items()]
    )
    content += section(
        "Elements", [words([n, gmsh_type[len(v)], 2, tags[g], tags[g], *v]) for n, (g, v) in enumerate(elements, 1)]
    )
    content += section(
        "Periodic",
        [
            f"{dim - 1} {tags[copy]} {tags[original]}\nAffine {words(np.c_[A, b].flat)} 0 0 0 1\n{len(pairs)}\n"
            + "\n".join(map(words, pairs))
            for copy, original, A, b, pairs in links
        ],
    )
    name = "whole.msh" if whole else "sector.msh"
    (folder / name).write_text(content)
    return f"-mesh {name}"
