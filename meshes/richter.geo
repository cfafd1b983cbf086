// Half of Richter's benchmark (2012), in metres: an elastic block on the floor y = 0 of a channel, cut along its
// plane of symmetry z = 0.
SetFactory("OpenCASCADE");
h_edge = 0.025;  // along the block's wetted edges, where the flow is singular
h_base = 0.01;   // along the two long edges of its base, where the stress is singular
h_far = 0.16;

Box(1) = {0, 0, 0, 1.5, 0.4, 0.4};
Box(2) = {0.4, 0, 0, 0.1, 0.2, 0.2};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; };
Coherence;

e = 1e-6;
Physical Volume("fluid", 1) = {3};
Physical Volume("solid", 2) = {2};
Physical Surface("inlet", 11) = Surface In BoundingBox {-e, -e, -e, e, 1, 1};
Physical Surface("outlet", 12) = Surface In BoundingBox {1.5 - e, -e, -e, 2, 1, 1};
Physical Surface("base", 13) = Surface In BoundingBox {0.4 - e, -e, -e, 0.5 + e, e, 0.2 + e};
Physical Surface("symmetry", 14) = Surface In BoundingBox {-e, -e, -e, 2, 1, e};

// The size grows with the distance from the nearest edge along x, along y or along z.
edge = Sprintf("%g + 0.7 * Sqrt", h_edge);
Field[1] = MathEval;
Field[1].F = StrCat(edge, "(Max(0, Abs(x - 0.45) - 0.05)^2 + (y - 0.2)^2 + (z - 0.2)^2)");
Field[2] = MathEval;
Field[2].F = StrCat(edge, "((Abs(x - 0.45) - 0.05)^2 + Max(0, y - 0.2)^2 + (z - 0.2)^2)");
Field[3] = MathEval;
Field[3].F = StrCat(edge, "((Abs(x - 0.45) - 0.05)^2 + (y - 0.2)^2 + Max(0, z - 0.2)^2)");
Field[4] = MathEval;
Field[4].F = Sprintf("Min(%g, %g + 0.7 * Sqrt((Abs(x - 0.45) - 0.05)^2 + y^2 + Max(0, z - 0.2)^2))", h_far, h_base);
Field[5] = Min;
Field[5].FieldsList = {1:4};
Background Field = 5;
Mesh.MeshSizeExtendFromBoundary = 0;
