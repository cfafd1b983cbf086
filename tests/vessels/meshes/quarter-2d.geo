// A quarter of a thick tube's section: fluid for r < 1, and two solid layers, out to r = 1.5 and r = 2.
Include "quarter-section.geo";

Physical Surface("fluid") = {1};
Physical Surface("solid") = {2, 3};
Physical Surface("media") = {2};
Physical Surface("adventitia") = {3};
Physical Curve("planes") = {11, 12, 21, 22, 31, 32};
Physical Curve("inside") = {10};
Physical Curve("outside") = {30};
