// A round block in a channel. Its core is cut out, so that it can be driven.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 3, 1};
Disk(2) = {1, 0.5, 0, 0.15};
Disk(3) = {1, 0.5, 0, 0.05};
BooleanDifference{Surface{1, 2}; Delete;}{Surface{3}; Delete;}
BooleanFragments{Surface{:}; Delete;}{}
e = 1e-4;
solid() = Surface In BoundingBox{0.8, 0.3, -e, 1.2, 0.7, e};
fluid() = Surface{:};
fluid() -= solid();
Physical Surface("solid") = {solid()};
Physical Surface("fluid") = {fluid()};
Physical Curve("inlet") = Curve In BoundingBox{-e, -e, -e, e, 2, e};
Physical Curve("outlet") = Curve In BoundingBox{3 - e, -e, -e, 4, 2, e};
Physical Curve("core") = Curve In BoundingBox{0.9, 0.4, -e, 1.1, 0.6, e};
Mesh.MeshSizeMax = 0.2;
