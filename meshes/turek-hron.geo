// The benchmark of Turek and Hron (2006), in metres: an elastic flag behind a rigid cylinder in a channel.
// The flag's tip has a vertex at the point A = (0.6, 0.2). Its wetted sides need no group: they are the interface.
length = 2.5;
height = 0.41;
centre = 0.2;
radius = 0.05;
tip = 0.6;
half = 0.01;  // of the flag's thickness
root = centre + Sqrt(radius^2 - half^2);

// Cell sizes.
h_corner = 0.004;  // at the flag's four corners
h_body = 0.011;    // on the cylinder and the flag
h_wake = 0.034;    // up to x = 1
h_far = 0.075;

Point(1) = {0, 0, 0};
Point(2) = {length, 0, 0};
Point(3) = {length, height, 0};
Point(4) = {0, height, 0};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor

Point(5) = {centre, centre, 0};
Point(6) = {root, centre + half, 0};
Point(7) = {centre - radius, centre, 0};
Point(8) = {root, centre - half, 0};
Point(9) = {tip, centre - half, 0};
Point(10) = {tip, centre, 0};
Point(11) = {tip, centre + half, 0};
Circle(5) = {6, 5, 7};
Circle(6) = {7, 5, 8};
Line(7) = {8, 9};
Line(8) = {9, 10};
Line(9) = {10, 11};
Line(10) = {11, 6};
Circle(11) = {8, 5, 6};

Curve Loop(1) = {1:4};
Curve Loop(2) = {5:10};
Curve Loop(3) = {7:10, -11};
Plane Surface(1) = {1, 2};
Plane Surface(2) = {3};

Physical Surface("fluid", 1) = {1};
Physical Surface("solid", 2) = {2};
Physical Curve("inlet", 11) = {4};
Physical Curve("outlet", 12) = {2};
Physical Curve("walls", 13) = {1, 3};
Physical Curve("cylinder", 14) = {5, 6};
Physical Curve("root", 15) = {11};

// The size grows with the distance from the nearest corner, from the body, and past the near wake.
Field[1] = MathEval;
Field[1].F = Sprintf("%g + 0.4 * Sqrt((Abs(x - %g) - %g)^2 + (Abs(y - %g) - %g)^2)",
                     h_corner, (tip + root) / 2, (tip - root) / 2, centre, half);
Field[2] = MathEval;
Field[2].F = Sprintf("%g + 0.25 * Abs(Sqrt((x - %g)^2 + (y - %g)^2) - %g)", h_body, centre, centre, radius);
Field[3] = MathEval;
Field[3].F = Sprintf("%g + 0.25 * Sqrt(Max(0, x - %g, %g - x)^2 + Max(0, Abs(y - %g) - %g)^2)",
                     h_body, tip, root, centre, half);
Field[4] = MathEval;
Field[4].F = Sprintf("Min(%g, %g + 0.06 * Max(0, x - 1))", h_far, h_wake);
Field[5] = Min;
Field[5].FieldsList = {1:4};
Background Field = 5;
Mesh.MeshSizeExtendFromBoundary = 0;
