// A slice of the tube of quarter-2d.geo, from z = 0 to z = 0.5.
Include "quarter-section.geo";

// An extrusion lists its far face, its volume, and the face swept by each curve.
core[] = Extrude {0, 0, 0.5} { Surface{1}; Layers{1}; };
media[] = Extrude {0, 0, 0.5} { Surface{2}; Layers{1}; };
adventitia[] = Extrude {0, 0, 0.5} { Surface{3}; Layers{1}; };

Physical Volume("fluid") = {core[1]};
Physical Volume("solid") = {media[1], adventitia[1]};
Physical Volume("media") = {media[1]};
Physical Volume("adventitia") = {adventitia[1]};
Physical Surface("planes") = {core[{2, 4}], media[{2, 4}], adventitia[{2, 4}]};
Physical Surface("inlet") = {1};
Physical Surface("outlet") = {core[0]};
Physical Surface("ends") = {2, 3, media[0], adventitia[0]};
Physical Surface("inside") = {core[3]};
Physical Surface("outside") = {adventitia[3]};
