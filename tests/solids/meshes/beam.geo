// A beam from x = 0 to x = 10, between y = -0.5 and y = 0.5.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, -0.5, 0, 10, 1};
Mesh.MeshSizeMin = 1;

Physical Surface("solid") = {1};
Physical Curve("tip") = {2};
Physical Curve("root") = {4};
