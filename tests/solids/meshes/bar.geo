// A bar from x = 0 to x = 4, of unit section.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 4, 1, 1};
Mesh.MeshSizeMin = 1.5;

Physical Volume("solid") = {1};
Physical Surface("foot") = {1};
Physical Surface("tip") = {2};
