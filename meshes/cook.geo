// Cook's membrane: a tapered panel, clamped on the left and sheared on the right.
h_corner = 0.02;  // at the clamp's upper end, where the stress is most singular
h_edge = 0.3;     // at the other corners

Point(1) = {0, 0, 0};
Point(2) = {48, 44, 0};
Point(3) = {48, 60, 0};
Point(4) = {0, 44, 0};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Physical Surface("solid", 2) = {1};
Physical Curve("left", 11) = {4};
Physical Curve("right", 12) = {2};

Field[1] = MathEval;
Field[1].F = Sprintf("%g + 0.4 * Sqrt(x^2 + (y - 44)^2)", h_corner);
Field[2] = MathEval;
Field[2].F = Sprintf("%g + 0.4 * Sqrt(Min(x^2 + y^2, (x - 48)^2 + (Abs(y - 52) - 8)^2))", h_edge);
Field[3] = Min;
Field[3].FieldsList = {1, 2};
Background Field = 3;
Mesh.MeshSizeExtendFromBoundary = 0;
