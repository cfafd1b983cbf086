// The unit cube, cut into small cubes of six tetrahedra each. Their side is the size factor, which must divide 1/2.
// The cells have the same shapes at any size, so even coarse meshes show an order.
Include "../../../meshes/cube.geo";
Mesh.FlexibleTransfinite = 0;
n = Round(1 / GetNumber("size_factor", 0.25));
e = 1e-6;
Transfinite Curve{:} = n / 2 + 1;
For i In {0:2}
  Transfinite Curve{Curve In BoundingBox {i / 2 - e, -1, -1, i / 2 + e, 2, 2}} = n + 1;
EndFor
Transfinite Surface{:};
Transfinite Volume{:};
