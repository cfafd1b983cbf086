#pragma once

#include "piola/output/frames/frame_series.hpp"

namespace piola {

/// Collective. Makes a frame's file a VTKHDF unstructured grid as well, with a piece for each rank that has cells. The
/// points and fields get an HDF5 link and are not copied; the pieces' cells are added to `datasets`.
void add_vtkhdf_grid(MPI_Comm comm, FieldFrame& frame, Attributes& attributes, std::vector<Dataset>& datasets);

}  // namespace piola
