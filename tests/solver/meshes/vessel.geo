// Half of a plane channel, under an elastic wall.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 6, 0.5};
Rectangle(2) = {0, 0.5, 0, 6, 0.1};
BooleanFragments{Surface{1, 2}; Delete;}{}
e = 1e-4;
Physical Surface("fluid") = {1};
Physical Surface("solid") = {2};
Physical Curve("inlet") = Curve In BoundingBox{-e, -e, -e, e, 0.5 + e, e};
Physical Curve("outlet") = Curve In BoundingBox{6 - e, -e, -e, 6 + e, 0.5 + e, e};
ends() = Curve In BoundingBox{-e, 0.5 - e, -e, e, 0.6 + e, e};
ends() += Curve In BoundingBox{6 - e, 0.5 - e, -e, 6 + e, 0.6 + e, e};
Physical Curve("ends") = {ends()};
Physical Curve("axis") = Curve In BoundingBox{-e, -e, -e, 6 + e, e, e};
Physical Curve("outside") = Curve In BoundingBox{-e, 0.6 - e, -e, 6 + e, 0.6 + e, e};
Mesh.MeshSizeMax = 0.24;
