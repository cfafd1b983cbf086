// Half of a channel, 0 < x < 3 and 0 < y < 1, under a wall of thickness 0.25.
h = 0.4;
Point(1) = {0, 0, 0, h};
Point(2) = {3, 0, 0, h};
Point(3) = {3, 1, 0, h};
Point(4) = {0, 1, 0, h};
Point(5) = {3, 1.25, 0, h};
Point(6) = {0, 1.25, 0, h};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Line(5) = {3, 5};
Line(6) = {5, 6};
Line(7) = {6, 4};
Curve Loop(1) = {1:4};
Curve Loop(2) = {-3, 5, 6, 7};
Plane Surface(1) = {1};
Plane Surface(2) = {2};

Physical Surface("fluid") = {1};
Physical Surface("solid") = {2};
Physical Curve("planes") = {1};
Physical Curve("outlet") = {2};
Physical Curve("inside") = {3};
Physical Curve("inlet") = {4};
Physical Curve("ends") = {5, 7};
Physical Curve("outside") = {6};
