#pragma once

#include <petscsys.h>

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace piola {

/// A two-dimensional dataset. Each rank holds some whole rows, which follow those of the lower ranks.
struct Dataset {
  std::string name;
  std::int64_t columns = 1;
  std::variant<std::vector<double>, std::vector<std::int64_t>> values;

  /// On this rank.
  [[nodiscard]] std::int64_t rows() const;
};

/// An attribute of the file's root group, the same on all ranks.
using Attribute = std::variant<std::int64_t, double, std::string>;
using Attributes = std::map<std::string, Attribute>;

/// Collective. Writes the file under `partial_path(path)` for the caller to rename. On failure it leaves nothing and
/// throws an output error on all ranks.
void write_partial_hdf5(MPI_Comm comm, const std::filesystem::path& path, const Attributes& attributes,
                        const std::vector<Dataset>& datasets);

/// What HDF5 could not do, in its own words.
class Hdf5Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The one owner of an HDF5 identifier.
class Hdf5Handle {
 public:
  /// Throws Hdf5Error for the identifier of a call that failed.
  explicit Hdf5Handle(std::int64_t id);
  Hdf5Handle(const Hdf5Handle&) = delete;
  Hdf5Handle& operator=(const Hdf5Handle&) = delete;
  ~Hdf5Handle();

  operator std::int64_t() const { return id_; }
  /// Closes it now, and throws if that fails.
  void close();

 private:
  std::int64_t id_;
};

/// Reads such a file without communicating, so that damage cannot leave a rank waiting. Throws Hdf5Error.
class Hdf5Reader {
 public:
  explicit Hdf5Reader(const std::filesystem::path& path);

  [[nodiscard]] bool has(const std::string& attribute) const;
  [[nodiscard]] std::int64_t integer(const std::string& attribute) const;
  [[nodiscard]] double real(const std::string& attribute) const;
  [[nodiscard]] std::string text(const std::string& attribute) const;
  /// Rows and columns.
  [[nodiscard]] std::array<std::int64_t, 2> shape(const std::string& dataset) const;
  [[nodiscard]] std::vector<double> rows(const std::string& dataset, std::int64_t first, std::int64_t count) const;

 private:
  Hdf5Handle file_;
};

}  // namespace piola
