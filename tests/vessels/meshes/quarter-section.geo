// What quarter-2d.geo and quarter-3d.geo share. Arc 10 i bounds surface i; lines 10 i + 1 and 10 i + 2 lie on the axes.
h = 0.5;
Point(1) = {0, 0, 0, h};
For i In {1:3}
  Point(10 * i) = {0.5 + 0.5 * i, 0, 0, h};
  Point(10 * i + 1) = {0, 0.5 + 0.5 * i, 0, h};
  Circle(10 * i) = {10 * i, 1, 10 * i + 1};
  Line(10 * i + 1) = {i == 1 ? 1 : 10 * i - 10, 10 * i};
  Line(10 * i + 2) = {10 * i + 1, i == 1 ? 1 : 10 * i - 9};
  If (i == 1)
    Curve Loop(i) = {11, 10, 12};
  Else
    Curve Loop(i) = {10 * i + 1, 10 * i, 10 * i + 2, 10 - 10 * i};
  EndIf
  Plane Surface(i) = {i};
EndFor
