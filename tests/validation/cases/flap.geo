// The perpendicular flap of preCICE's tutorials: a channel with an elastic flap standing on its floor.
half = 0.05;
h_tip = 0.03;
h_foot = 0.05;
h_far = 0.6;

Point(1) = {-3, 0, 0, h_far};
Point(2) = {-half, 0, 0, h_foot};
Point(3) = {-half, 1, 0, h_tip};
Point(4) = {half, 1, 0, h_tip};
Point(5) = {half, 0, 0, h_foot};
Point(6) = {3, 0, 0, h_far};
Point(7) = {3, 4, 0, h_far};
Point(8) = {-3, 4, 0, h_far};
For i In {1:8}
  Line(i) = {i, i % 8 + 1};
EndFor
Line(9) = {5, 2};
Curve Loop(1) = {1:8};
Curve Loop(2) = {2, 3, 4, 9};
Plane Surface(1) = {1};
Plane Surface(2) = {2};

Physical Surface("fluid", 1) = {1};
Physical Surface("solid", 2) = {2};
Physical Curve("inlet", 11) = {8};
Physical Curve("outlet", 12) = {6};
Physical Curve("foot", 13) = {9};
