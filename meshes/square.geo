// The unit square: fluid for x < 1/2, solid for x > 1/2. The cell size is the size factor, so that
// -mesh_size_factor 0.125 gives h = 1/8. The groups bottom and top cover fluid and solid facets.
h = 1;

Point(1) = {0, 0, 0, h};
Point(2) = {0.5, 0, 0, h};
Point(3) = {1, 0, 0, h};
Point(4) = {1, 1, 0, h};
Point(5) = {0.5, 1, 0, h};
Point(6) = {0, 1, 0, h};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5};

Curve Loop(1) = {1, 7, 5, 6};
Curve Loop(2) = {2, 3, 4, -7};
Plane Surface(1) = {1};
Plane Surface(2) = {2};

Physical Surface("fluid", 1) = {1};
Physical Surface("solid", 2) = {2};
Physical Curve("left", 11) = {6};
Physical Curve("right", 12) = {3};
Physical Curve("bottom", 13) = {1, 2};
Physical Curve("top", 14) = {4, 5};
