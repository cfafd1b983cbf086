// The unit square in two layers, which meet at y = 1/2.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 0.5};
Rectangle(2) = {0, 0.5, 0, 1, 0.5};
Coherence;
e = 1e-4;
Physical Surface("lower") = {1};
Physical Surface("upper") = {2};
Physical Curve("left") = Curve In BoundingBox{-e, -e, -e, e, 1 + e, e};
Physical Curve("right") = Curve In BoundingBox{1 - e, -e, -e, 1 + e, 1 + e, e};
Physical Curve("bottom") = Curve In BoundingBox{-e, -e, -e, 1 + e, e, e};
Physical Curve("top") = Curve In BoundingBox{-e, 1 - e, -e, 1 + e, 1 + e, e};
MeshSize{PointsOf{Surface{:};}} = 0.25;
