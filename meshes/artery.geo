// A bifurcating artery shaped like a carotid. The parent starts at the origin, runs along z, and bends and tapers into
// the larger daughter (outlet_1, x > 0). The smaller one (outlet_2, x < 0) leaves it through a rounded junction.
// The script is in millimetres, where OpenCASCADE's tolerances suit the fillets. The mesh is in metres.
SetFactory("OpenCASCADE");
Mesh.ScalingFactor = 0.001;
thickness = 0.5;
fillet = 1.8;  // the junction's radius on the inner wall
Mesh.MeshSizeMax = 2.4;
Mesh.MeshSizeMin = 1.5;
Mesh.MeshSizeFromCurvature = 8;  // cells around a full circle
Mesh.MeshSizeExtendFromBoundary = 0;

// Circular sections of the parent and the larger daughter; a tilt turns a section's normal from z towards x.
section_x[] = {0, 0, 0.3, 1.7, 4, 6.5};
section_z[] = {0, 6, 12, 18, 23.5, 29};
section_tilt[] = {0, 0, 8, 18, 24, 25};  // degrees
section_radius[] = {3, 3, 3.1, 2.9, 2.5, 2.4};

// The smaller daughter is straight, and its axis starts at (0, 0, branch_z).
branch_z = 11;
branch_tilt = -35 * Pi / 180;
branch_length = 17;
branch_radius = 1.8;

// vessel[0] is the lumen, and vessel[1] the lumen with its wall.
For layer In {0:1}
  offset = layer * thickness;
  loops[] = {};
  For i In {0:#section_z[] - 1}
    circle = newc;
    Circle(circle) = {section_x[i], 0, section_z[i], section_radius[i] + offset};
    Rotate {{0, 1, 0}, {section_x[i], 0, section_z[i]}, section_tilt[i] * Pi / 180} { Curve{circle}; }
    loops[i] = newll;
    Curve Loop(loops[i]) = {circle};
  EndFor
  trunk = newv;
  ThruSections(trunk) = {loops[]};
  branch = newv;
  Cylinder(branch) = {0, 0, branch_z, branch_length * Sin(branch_tilt), 0, branch_length * Cos(branch_tilt),
                      branch_radius + offset};
  joined[] = BooleanUnion { Volume{trunk}; Delete; } { Volume{branch}; Delete; };

  junction[] = Curve In BoundingBox {-9, -5, 7, 2, 5, 23};
  If (layer == 1)
    junction[] -= Abs(Boundary { Surface{Abs(Boundary { Volume{vessel[0]}; })}; });
  EndIf
  rounded[] = Fillet {joined[0]} {junction[]} {fillet - offset};
  vessel[layer] = rounded[0];
EndFor
parts[] = BooleanFragments { Volume{vessel[]}; Delete; } {};

// The three flat ends, each a disc and a ring.
last = #section_z[] - 1;
end_x[] = {0, section_x[last], branch_length * Sin(branch_tilt)};
end_z[] = {0, section_z[last], branch_z + branch_length * Cos(branch_tilt)};
wetted[] = Abs(Boundary { Volume{parts[0]}; });
outside[] = Abs(Boundary { Volume{parts[1]}; });
outside[] -= wetted[];
rings[] = {};
For i In {0:2}
  flat[] = Surface In BoundingBox {end_x[i] - 4, -4, end_z[i] - 2, end_x[i] + 4, 4, end_z[i] + 2};
  ring[] = flat[];
  ring[] -= wetted[];
  flat[] -= ring[];
  disc[i] = flat[0];
  rings[] += ring[];
EndFor
outside[] -= rings[];

Physical Volume("fluid", 1) = {parts[0]};
Physical Volume("solid", 2) = {parts[1]};
Physical Surface("inlet", 11) = {disc[0]};
Physical Surface("outlet_1", 12) = {disc[1]};
Physical Surface("outlet_2", 13) = {disc[2]};
Physical Surface("ends", 14) = {rings[]};
Physical Surface("outside", 15) = {outside[]};
