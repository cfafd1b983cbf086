// The unit cube: fluid for x < 1/2, solid for x > 1/2. The cell size is the size factor, so that
// -mesh_size_factor 0.25 gives h = 1/4. The groups bottom and top (y = 0, 1) and back and front (z = 0, 1) cover
// fluid and solid facets.
h = 1;

Point(1) = {0, 0, 0, h};
Point(2) = {0, 1, 0, h};
Point(3) = {0, 1, 1, h};
Point(4) = {0, 0, 1, h};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

// An extrusion lists its far face, its volume, and the face swept by each curve.
fluid[] = Extrude {0.5, 0, 0} { Surface{1}; };
solid[] = Extrude {0.5, 0, 0} { Surface{fluid[0]}; };

Physical Volume("fluid", 1) = {fluid[1]};
Physical Volume("solid", 2) = {solid[1]};
Physical Surface("left", 11) = {1};
Physical Surface("right", 12) = {solid[0]};
Physical Surface("bottom", 13) = {fluid[5], solid[5]};
Physical Surface("top", 14) = {fluid[3], solid[3]};
Physical Surface("back", 15) = {fluid[2], solid[2]};
Physical Surface("front", 16) = {fluid[4], solid[4]};
