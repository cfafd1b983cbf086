// A slab over the unit square, 1/2 deep, in two layers that meet at y = 1/2.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 0.5, 0.5};
Box(2) = {0, 0.5, 0, 1, 0.5, 0.5};
Coherence;
e = 1e-4;
Physical Volume("lower") = {1};
Physical Volume("upper") = {2};
Physical Surface("left") = Surface In BoundingBox{-e, -e, -e, e, 1 + e, 1};
Physical Surface("right") = Surface In BoundingBox{1 - e, -e, -e, 1 + e, 1 + e, 1};
Physical Surface("bottom") = Surface In BoundingBox{-e, -e, -e, 1 + e, e, 1};
Physical Surface("top") = Surface In BoundingBox{-e, 1 - e, -e, 1 + e, 1 + e, 1};
Physical Surface("faces") = Surface In BoundingBox{-e, -e, -e, 1 + e, 1 + e, e};
Physical Surface("faces") += Surface In BoundingBox{-e, -e, 0.5 - e, 1 + e, 1 + e, 1};
MeshSize{PointsOf{Volume{:};}} = 1;
