// Water of depth 1 on a plate of span 1 and thickness 0.02, whose top is at y = 0.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
Rectangle(2) = {0, -0.02, 0, 1, 0.02};
BooleanFragments { Surface{1, 2}; Delete; } {}
MeshSize { Point{:} } = 0.5;
MeshSize { PointsOf { Surface{2}; } } = 0.1;

Physical Surface("fluid") = {1};
Physical Surface("solid") = {2};
Physical Curve("top") = Curve In BoundingBox {-1, 0.9, -1, 2, 2, 1};
Physical Curve("edges") = {Curve In BoundingBox {-0.1, -1, -1, 0.1, 0.01, 1}, Curve In BoundingBox {0.9, -1, -1, 1.1, 0.01, 1}};
