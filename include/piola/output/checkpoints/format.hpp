#pragma once

#include <zlib.h>

#include <array>
#include <cstdint>
#include <span>
#include <string>

#include "piola/mesh/mesh.hpp"

/// What the writer and the reader of checkpoints agree on.
namespace piola::checkpoint_format {

inline constexpr std::int64_t version = 2;
inline constexpr const char* name = "piola checkpoint";
/// The tables of the cells' closures, by Region.
inline constexpr std::array closure_tables{"fluid", "solid"};
/// Tells the time integrator's scalars from those of the running sums, with which they are stored.
inline constexpr std::string_view integrator_prefix = "integrator.";

/// The file's checksum is the sum of these, which neither the order of the rows nor the number of ranks changes.
inline std::int64_t row_checksum(std::span<const double> row) {
  return static_cast<std::int64_t>(crc32_z(0, reinterpret_cast<const Bytef*>(row.data()), row.size_bytes()));
}

std::string fingerprint_text(const Mesh& mesh);

}  // namespace piola::checkpoint_format
