// Half of the benchmark 3D-1Z of Schaefer and Turek, meshed for its lift, which is 0.15 % of the drag. The cells
// around the cylinder mirror each other about its axis, so that their errors cancel, and the section is swept along z.
height = 0.41;
axis_x = 0.5;
axis_y = 0.2;
radii[] = {0.05, 0.12};

Point(1) = {0, 0, 0, 0.25};
Point(2) = {2.5, 0, 0, 0.45};
Point(3) = {2.5, height, 0, 0.45};
Point(4) = {0, height, 0, 0.25};
Point(5) = {axis_x, axis_y, 0};
For i In {0:3}
  Line(1 + i) = {1 + i, 1 + (i + 1) % 4};
  For ring In {0:1}
    Point(10 + 10 * ring + i) = {axis_x + radii[ring] * Cos(i * Pi / 2), axis_y + radii[ring] * Sin(i * Pi / 2), 0};
  EndFor
EndFor
For i In {0:3}
  Circle(10 + i) = {10 + i, 5, 10 + (i + 1) % 4};
  Circle(20 + i) = {20 + i, 5, 20 + (i + 1) % 4};
  Line(30 + i) = {10 + i, 20 + i};
EndFor
Transfinite Curve{10:13, 20:23} = 5;
Transfinite Curve{30:33} = 3 Using Progression 2;
For i In {0:3}
  Curve Loop(1 + i) = {30 + i, 20 + i, -(30 + (i + 1) % 4), -(10 + i)};
  Plane Surface(1 + i) = {1 + i};
EndFor
Transfinite Surface{1, 2} Left;
Transfinite Surface{3, 4} Right;
Curve Loop(5) = {1:4};
Curve Loop(6) = {20:23};
Plane Surface(5) = {5, 6};

Field[1] = MathEval;
Field[1].F = Sprintf("0.07 + 0.25 * Abs(x - %g)", axis_x + 0.05);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;

// An extrusion lists its far face, its volume, and the face swept by each curve.
For i In {0:4}
  swept[] = Extrude {0, 0, height / 2} { Surface{1 + i}; Layers{{1, 1, 1}, {0.15, 0.5, 1}}; };
  far[i] = swept[0];
  volume[i] = swept[1];
  fourth[i] = swept[5];
EndFor

Physical Volume("fluid", 1) = {volume[]};
Physical Surface("inlet", 11) = {fourth[4]};
Physical Surface("outlet", 12) = {swept[3]};
Physical Surface("cylinder", 14) = {fourth[{0:3}]};
Physical Surface("symmetry", 15) = {far[]};
