// The tube of tube.geo, in metres, with boundary layers of tetrahedra in the fluid. The cells at the wall are 20 times
// as long as they are thick. The inner wall has a vertex at mid-length, (0.005, 0, 0.025).
radius = 0.005;
thickness = 0.001;
length = 0.05;

// -mesh_size_factor below 1 shortens and thins the wall's cells alike, which keeps their aspect ratio.
size_factor = GetNumber("size_factor", 1);
slices = size_factor < 1 ? 2 * Round(5 / size_factor) : 10;
arc_cells = 3;  // along a quarter of a circle; Gmsh scales this count
first = length / slices / 20;

// Circles from the core outwards. Each layer is twice as thick as the next; the last ring is the solid.
radii[] = {radius - 7 * first, radius - 3 * first, radius - first, radius, radius + thickness};
rings = #radii[] - 1;
cosine[] = {1, 0, -1, 0};
sine[] = {0, 1, 0, -1};
Point(1) = {0, 0, 0};
For ring In {0:rings}
  base = 10 * (ring + 1);
  For i In {0:3}
    Point(base + i) = {radii[ring] * cosine[i], radii[ring] * sine[i], 0};
  EndFor
  For i In {0:3}
    Circle(base + i) = {base + i, 1, base + (i + 1) % 4};
  EndFor
  Transfinite Curve{base:base + 3} = arc_cells + 1;
  Curve Loop(base) = {base:base + 3};
  If (ring == 0)
    Plane Surface(1) = {base};
  Else
    Plane Surface(1 + ring) = {base, base - 10};
  EndIf
EndFor
Mesh.MeshSizeMax = 0.003;
Mesh.MeshSizeExtendFromBoundary = 0;

// An extrusion lists its far face, its volume, and the face swept by each curve.
For ring In {0:rings}
  swept[] = Extrude {0, 0, length} { Surface{1 + ring}; Layers{slices}; };
  far[ring] = swept[0];
  volume[ring] = swept[1];
EndFor

Physical Volume("fluid", 1) = {volume[{0:rings - 1}]};
Physical Volume("solid", 2) = {volume[rings]};
Physical Surface("inlet", 11) = {1:rings};
Physical Surface("outlet", 12) = {far[{0:rings - 1}]};
Physical Surface("ends", 13) = {1 + rings, far[rings]};
Physical Surface("outside", 14) = {swept[{2:5}]};
