// The Turek-Hron mesh, graded further towards the flag's corners. The flow is singular there, and FSI1's small
// deflection feels it.
Include "../../../meshes/turek-hron.geo";
Field[1].F = Sprintf("%g + 0.4 * Sqrt((Abs(x - %g) - %g)^2 + (Abs(y - %g) - %g)^2)",
                     h_corner / 8, (tip + root) / 2, (tip - root) / 2, centre, half);
