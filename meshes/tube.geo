// A straight elastic tube along z, full of fluid, in metres. It is built in two halves, so that the inner wall has a
// vertex at mid-length, (0.005, 0, 0.025).
radius = 0.005;
thickness = 0.001;
length = 0.05;
h = 0.003;

// The section at z = 0: four arcs on the inner wall (1 to 4) and four on the outer (5 to 8).
Point(9) = {0, 0, 0, h};
cosine[] = {1, 0, -1, 0};
sine[] = {0, 1, 0, -1};
For i In {0:3}
  Point(1 + i) = {radius * cosine[i], radius * sine[i], 0, h};
  Point(5 + i) = {(radius + thickness) * cosine[i], (radius + thickness) * sine[i], 0, h};
EndFor
For i In {0:3}
  Circle(1 + i) = {1 + i, 9, 1 + (i + 1) % 4};
  Circle(5 + i) = {5 + i, 9, 5 + (i + 1) % 4};
EndFor
Curve Loop(1) = {1:4};
Curve Loop(2) = {5:8};
Plane Surface(1) = {1};
Plane Surface(2) = {2, 1};

// An extrusion lists its far face, its volume, and the face swept by each curve.
fluid1[] = Extrude {0, 0, length / 2} { Surface{1}; };
solid1[] = Extrude {0, 0, length / 2} { Surface{2}; };
fluid2[] = Extrude {0, 0, length / 2} { Surface{fluid1[0]}; };
solid2[] = Extrude {0, 0, length / 2} { Surface{solid1[0]}; };

Physical Volume("fluid", 1) = {fluid1[1], fluid2[1]};
Physical Volume("solid", 2) = {solid1[1], solid2[1]};
Physical Surface("inlet", 11) = {1};
Physical Surface("outlet", 12) = {fluid2[0]};
Physical Surface("ends", 13) = {2, solid2[0]};
Physical Surface("outside", 14) = {solid1[{2:5}], solid2[{2:5}]};
