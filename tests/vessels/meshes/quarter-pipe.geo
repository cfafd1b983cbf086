// A quarter of a rigid pipe of radius 1 and length 3 along z.
Include "quarter-section.geo";
core[] = Extrude {0, 0, 3} { Surface{1}; Layers{4}; };

Physical Volume("fluid") = {core[1]};
Physical Surface("planes") = {core[{2, 4}]};
Physical Surface("inlet") = {1};
Physical Surface("outlet") = {core[0]};
Physical Surface("inside") = {core[3]};
