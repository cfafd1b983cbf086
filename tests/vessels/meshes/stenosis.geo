// A channel, 0 < x < 3 and |y| < 0.5, that one wall narrows to half its width just before the outlet.
h = 0.25;
x[] = {0, 3, 3, 2.5, 2, 1.5, 0};
y[] = {-0.5, -0.5, 0.5, 0.5, 0, 0.5, 0.5};
For i In {1:7}
  Point(i) = {x[i - 1], y[i - 1], 0, h};
EndFor
For i In {1:7}
  Line(i) = {i, i % 7 + 1};
EndFor
Curve Loop(1) = {1:7};
Plane Surface(1) = {1};

Physical Surface("fluid") = {1};
Physical Curve("outlet") = {2};
Physical Curve("inlet") = {7};
