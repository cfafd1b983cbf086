#pragma once

#include <petscsys.h>

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <span>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace piola {

/// Rows of doubles that are made as they are written, so that a large table never stands whole in memory.
struct RowSource {
  std::int64_t count = 0;
  std::function<void(std::int64_t row, std::span<double> numbers)> fill;
};

/// A table. Each rank holds some whole rows, which follow those of the lower ranks.
struct Dataset {
  std::string name;  ///< its path in the file
  std::int64_t columns = 1;
  std::variant<std::vector<double>, std::vector<float>, std::vector<std::int64_t>, std::vector<std::uint8_t>, RowSource>
      values;
  bool is_list = false;  ///< its one column is stored as a one-dimensional dataset
  std::string link{};    ///< a second path to it; may be empty

  /// On this rank.
  [[nodiscard]] std::int64_t rows() const;
  [[nodiscard]] int bytes_per_number() const;
};

/// An attribute, the same on all ranks. It belongs to the root group, or to the one that its name gives as GROUP/NAME.
using Attribute = std::variant<std::int64_t, double, std::string, std::vector<std::int64_t>>;
using Attributes = std::map<std::string, Attribute>;

/// Whether every rank waits until what it wrote would survive a power cut.
enum class Durability : std::uint8_t { cached, on_disk };

/// Collective. Writes the file under a `new_partial_path(path)`, which it returns for the caller to rename. On failure
/// it leaves nothing and throws an output error on all ranks.
std::filesystem::path write_partial_hdf5(MPI_Comm comm, const std::filesystem::path& path, const Attributes& attributes,
                                         const std::vector<Dataset>& datasets, Durability durability);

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
  /// Never closes it, and makes the process end with status 4 at exit, before HDF5 can try to.
  void abandon();

 private:
  std::int64_t id_;
};

/// Throws Hdf5Error, with the innermost message, if that result of an HDF5 call is negative.
void check_hdf5(std::int64_t result);

/// A new file access property list, which the caller must close.
std::int64_t create_hdf5_access();

/// Reads a file of `write_partial_hdf5` without communicating, so that damage cannot leave a rank waiting. Throws
/// Hdf5Error.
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

/// Some whole rows of a dataset, as they lie in the file and in memory.
struct RowSelection {
  RowSelection(std::int64_t dataset, std::int64_t first, std::int64_t count, std::int64_t columns);

  Hdf5Handle in_file, in_memory;
};

}  // namespace piola
