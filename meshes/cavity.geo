// A unit cavity under a moving lid, with a membrane for its bottom and an opening at the top of each side.
thickness = 0.002;
opening = 0.875;
h_corner = 0.015;  // at the membrane's ends and the outlet's lower lip
h_far = 0.08;

Point(1) = {0, 0, 0};
Point(2) = {0.5, 0, 0};
Point(3) = {1, 0, 0};
Point(4) = {1, opening, 0};
Point(5) = {1, 1, 0};
Point(6) = {0, 1, 0};
Point(7) = {0, opening, 0};
For i In {1:7}
  Line(i) = {i, i % 7 + 1};
EndFor
Curve Loop(1) = {1:7};
Plane Surface(1) = {1};

// The membrane is one layer of cells. An extrusion lists its far curve, its surface, and its two sides.
left[] = Extrude {0, -thickness, 0} { Curve{1}; Layers{1}; };
right[] = Extrude {0, -thickness, 0} { Curve{2}; Layers{1}; };

Physical Surface("fluid", 1) = {1};
Physical Surface("solid", 2) = {left[1], right[1]};
Physical Curve("inlet", 11) = {6};
Physical Curve("outlet", 12) = {4};
Physical Curve("lid", 13) = {5};
Physical Curve("walls", 14) = {3, 7};
Physical Curve("ends", 15) = {Abs(left[3]), Abs(right[2])};

Field[1] = MathEval;
Field[1].F = Sprintf("Min(%g, %g + 0.3 * Sqrt(Min((Abs(x - 0.5) - 0.5)^2 + y^2, (x - 1)^2 + (y - %g)^2)))",
                     h_far, h_corner, opening);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
