// The 2D benchmark of Schaefer and Turek (1996), in metres: a rigid cylinder in a channel.
// The cylinder has vertices at its front and back, where the pressure is compared.
length = 2.2;
height = 0.41;
centre = 0.2;
radius = 0.05;
h_cylinder = 0.01;
h_far = 0.08;

Point(1) = {0, 0, 0};
Point(2) = {length, 0, 0};
Point(3) = {length, height, 0};
Point(4) = {0, height, 0};
Point(5) = {centre + radius, centre, 0};
Point(6) = {centre, centre + radius, 0};
Point(7) = {centre - radius, centre, 0};
Point(8) = {centre, centre - radius, 0};
Point(9) = {centre, centre, 0};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
  Circle(4 + i) = {4 + i, 9, 5 + i % 4};
EndFor
Curve Loop(1) = {1:4};
Curve Loop(2) = {5:8};
Plane Surface(1) = {1, 2};

Physical Surface("fluid", 1) = {1};
Physical Curve("inlet", 11) = {4};
Physical Curve("outlet", 12) = {2};
Physical Curve("walls", 13) = {1, 3};
Physical Curve("cylinder", 14) = {5:8};

Field[1] = MathEval;
Field[1].F = Sprintf("Min(%g, %g + 0.2 * Abs(Sqrt((x - %g)^2 + (y - %g)^2) - %g))",
                     h_far, h_cylinder, centre, centre, radius);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
