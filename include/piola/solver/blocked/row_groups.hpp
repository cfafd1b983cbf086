#pragma once

#include <petscmat.h>

namespace piola {

/// Makes an assembled AIJ matrix multiply by groups: a run of rows with one pattern, such as a facet's, is a dense
/// block in its storage. PETSc's own product takes five rows at most, and falls well short of the memory's bandwidth.
/// Call it after each assembly. Other types of matrix stay as they are.
void multiply_by_groups(Mat matrix);

}  // namespace piola
