// A channel with an elastic plate set into its upper wall, in millimetres.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 60, 6};
Rectangle(2) = {15, 6, 0, 30, 1};
BooleanFragments { Surface{1, 2}; Delete; } {}

Physical Surface("fluid") = {1};
Physical Surface("solid") = {2};

e = 0.01;
Physical Curve("inlet") = Curve In BoundingBox {-e, -e, -e, e, 6 + e, e};
Physical Curve("outlet") = Curve In BoundingBox {60 - e, -e, -e, 60 + e, 6 + e, e};
Physical Curve("ends") = Curve In BoundingBox {15 - e, 6 - e, -e, 15 + e, 7 + e, e};
Physical Curve("ends") += Curve In BoundingBox {45 - e, 6 - e, -e, 45 + e, 7 + e, e};

Mesh.MeshSizeMax = 2;
MeshSize { PointsOf { Surface{2}; } } = 0.7;
