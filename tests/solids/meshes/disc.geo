// A solid disc of radius 0.25 in the middle of a fluid one of radius 1.
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 0.25};
Disk(2) = {0, 0, 0, 1};
BooleanFragments { Surface{1, 2}; Delete; } {}
Mesh.MeshSizeFromCurvature = 12;

Physical Surface("solid") = {1};
Physical Surface("fluid") = {2};
rim[] = Curve{:};
rim[] -= Abs(Boundary { Surface{1}; });
Physical Curve("rim") = {rim[]};
