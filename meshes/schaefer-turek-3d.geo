// Half of the benchmark 3D-1Z of Schaefer and Turek (1996), in metres: a rigid cylinder across a square channel,
// from the wall z = 0 to the plane of symmetry.
length = 2.5;
height = 0.41;
axis_x = 0.5;
axis_y = 0.2;
radius = 0.05;
h_cylinder = 0.03;
h_far = 0.15;

Point(1) = {0, 0, 0};
Point(2) = {length, 0, 0};
Point(3) = {length, height, 0};
Point(4) = {0, height, 0};
Point(5) = {axis_x + radius, axis_y, 0};
Point(6) = {axis_x, axis_y + radius, 0};
Point(7) = {axis_x - radius, axis_y, 0};
Point(8) = {axis_x, axis_y - radius, 0};
Point(9) = {axis_x, axis_y, 0};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
  Circle(4 + i) = {4 + i, 9, 5 + i % 4};
EndFor
Curve Loop(1) = {1:4};
Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2};

// An extrusion lists its far face, its volume, and the face swept by each curve.
half[] = Extrude {0, 0, height / 2} { Surface{1}; };

Physical Volume("fluid", 1) = {half[1]};
Physical Surface("inlet", 11) = {half[5]};
Physical Surface("outlet", 12) = {half[3]};
Physical Surface("walls", 13) = {1, half[2], half[4]};
Physical Surface("cylinder", 14) = {half[{6:9}]};
Physical Surface("symmetry", 15) = {half[0]};

Field[1] = MathEval;
Field[1].F = Sprintf("Min(%g, %g + 0.35 * Abs(Sqrt((x - %g)^2 + (y - %g)^2) - %g))",
                     h_far, h_cylinder, axis_x, axis_y, radius);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
