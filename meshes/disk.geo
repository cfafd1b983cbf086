// The disk inscribed in the unit square: fluid for x < 1/2, solid for x > 1/2. The cell size is the size factor.
h = 1;

Point(1) = {0.5, 0, 0, h};
Point(2) = {1, 0.5, 0, h};
Point(3) = {0.5, 1, 0, h};
Point(4) = {0, 0.5, 0, h};
Point(5) = {0.5, 0.5, 0, h};
For i In {1:4}
  Circle(i) = {i, 5, i % 4 + 1};
EndFor
Line(5) = {1, 3};

Curve Loop(1) = {5, 3, 4};
Curve Loop(2) = {1, 2, -5};
Plane Surface(1) = {1};
Plane Surface(2) = {2};

Physical Surface("fluid", 1) = {1};
Physical Surface("solid", 2) = {2};
Physical Curve("left", 11) = {3, 4};
Physical Curve("right", 12) = {1, 2};
