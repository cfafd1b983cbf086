// A rigid pipe of radius 1 and length 1.2 along z, in unstructured tetrahedra.
SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 0, 1.2, 1};
Mesh.MeshSizeMin = 0.48;
Mesh.MeshSizeMax = 0.48;

Physical Volume("fluid") = {1};
Physical Surface("inside") = {1};
Physical Surface("outlet") = {2};
Physical Surface("inlet") = {3};
