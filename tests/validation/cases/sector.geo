// An eighth of a tube along z: a lumen of radius 1 in a wall 0.2 thick.
length = 8;
slices = Round(20 / GetNumber("size_factor", 1));

Point(1) = {0, 0, 0};
radii[] = {0.55, 0.85, 1, 1.2};
For i In {0:3}
  Point(10 + i) = {radii[i], 0, 0};
  Point(20 + i) = {radii[i] * Cos(Pi / 4), radii[i] * Sin(Pi / 4), 0};
  Line(10 + i) = {i ? 9 + i : 1, 10 + i};
  Line(20 + i) = {i ? 19 + i : 1, 20 + i};
  Circle(30 + i) = {10 + i, 1, 20 + i};
  Transfinite Curve{10 + i, 20 + i} = 2;
  Transfinite Curve{30 + i} = i ? 3 : 2;
  If (i)
    Curve Loop(1 + i) = {10 + i, 30 + i, -(20 + i), -(29 + i)};
  Else
    Curve Loop(1) = {10, 30, -20};
  EndIf
  Plane Surface(1 + i) = {1 + i};
EndFor
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;

// An extrusion lists its far face, its volume, and the face swept by each curve.
sides[] = {};
For i In {0:3}
  swept[] = Extrude {0, 0, length} { Surface{1 + i}; Layers{slices}; };
  far[i] = swept[0];
  volume[i] = swept[1];
  sides[] += {swept[2], swept[4]};
EndFor

Physical Volume("fluid", 1) = {volume[{0:2}]};
Physical Volume("solid", 2) = {volume[3]};
Physical Surface("inlet", 11) = {1:3};
Physical Surface("outlet", 12) = {far[{0:2}]};
Physical Surface("ends", 13) = {4, far[3]};
Physical Surface("sides", 14) = {sides[]};
