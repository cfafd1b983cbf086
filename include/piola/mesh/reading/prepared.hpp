#pragma once

#include <cstdint>
#include <filesystem>

#include "piola/mesh/distribution/distribution.hpp"

// The prepared form of a mesh: a CoarseMesh in HDF5, ordered so that any number of ranks can each read their share with
// no partitioner and no messages. docs/meshes.md describes the file.

namespace piola {

class Options;

/// Collective. Reads and checks a mesh on rank 0, and writes it to `settings.prepared_file`.
void prepare_mesh(MPI_Comm comm, const MeshSettings& settings, int order);
/// The same from the options of the mesh and -order. Those of the physics are not needed.
void prepare_mesh(MPI_Comm comm, const Options& options);

/// Writes `settings.prepared_file` atomically, from one rank.
void write_prepared_mesh(const CoarseMesh& mesh, const MeshSettings& settings);

/// Collective. Throws an input error for an HDF5 file that cannot be opened.
bool is_prepared_mesh(MPI_Comm comm, const std::filesystem::path& path);

/// Reads everything but the cells, nodes and data values. Sets the fingerprint to that of the original mesh with these
/// refinements. Throws an input error if the settings ask for other regions, scales or sizes than the file was prepared
/// with.
CoarseMesh read_prepared_description(const MeshSettings& settings, std::uint64_t& fingerprint);

/// Collective, though only to agree on a failure. `mesh` is the description.
Share read_prepared_share(MPI_Comm comm, const MeshSettings& settings, const CoarseMesh& mesh);

}  // namespace piola
