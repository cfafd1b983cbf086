#include "piola/output/hdf5_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <hdf5.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <utility>

#include "piola/output/files.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;
using Extent = std::array<hsize_t, 2>;

/// Passes on the result of an HDF5 call, or throws the innermost message of its failure.
template <class Result>
Result checked(Result result) {
  if (result >= 0) return result;
  std::string cause = "HDF5 failed";
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &cause);
  throw Hdf5Error(cause.substr(0, cause.find_first_of(":\n")));
}

/// New file access properties. The file format is that of HDF5 1.8, the first with checksums on its metadata.
hid_t create_access() {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
  H5Pset_file_locking(access, false, true);
#endif
  return access;
}

/// At exit HDF5 closes what is open, and crashes or hangs on a file that it cannot write. This ends the process first.
void skip_shutdown() {
  static_cast<void>(std::atexit([] {
    static_cast<void>(std::fflush(nullptr));
    std::_Exit(static_cast<int>(Status::output_failed));
  }));
}

int release(hid_t id) {
  const int result = H5Idec_ref(id);
  if (result < 0) skip_shutdown();
  return result;
}

hid_t type_of(double /*value*/) { return H5T_NATIVE_DOUBLE; }
hid_t type_of(std::int64_t /*value*/) { return H5T_NATIVE_INT64; }

void write_attribute(hid_t file, const std::string& name, hid_t type, const void* value) {
  const Hdf5Handle scalar(H5Screate(H5S_SCALAR));
  const Hdf5Handle attribute(H5Acreate2(file, name.c_str(), type, scalar, H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(attribute, type, value));
}

template <class Number>
void write_attribute(hid_t file, const std::string& name, Number value) {
  write_attribute(file, name, type_of(value), &value);
}

void write_attribute(hid_t file, const std::string& name, const std::string& text) {
  const Hdf5Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, text.size() + 1));
  write_attribute(file, name, type, text.c_str());
}

template <class Number>
Number read_number(hid_t file, const std::string& name) {
  Number value{};
  const Hdf5Handle attribute(H5Aopen(file, name.c_str(), H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(attribute))) != 1) throw Hdf5Error(name + " is no number");
  checked(H5Aread(attribute, type_of(value), &value));
  return value;
}

/// The bytes of a file with these attributes and nothing else.
std::string file_image(const Attributes& attributes) {
  const Hdf5Handle access(create_access());
  checked(H5Pset_fapl_core(access, 1 << 16, false));
  const Hdf5Handle file(H5Fcreate("image", H5F_ACC_TRUNC, H5P_DEFAULT, access));
  for (const auto& entry : attributes) {
    std::visit([&](const auto& value) { write_attribute(file, entry.first, value); }, entry.second);
  }
  checked(H5Fflush(file, H5F_SCOPE_LOCAL));
  // The copy that H5Fget_file_image makes has a wrong checksum in HDF5 1.10, so it only gives the size.
  void* memory = nullptr;
  checked(H5Fget_vfd_handle(file, H5P_DEFAULT, &memory));
  return {*static_cast<char**>(memory), static_cast<std::size_t>(checked(H5Fget_file_image(file, nullptr, 0)))};
}

/// Some whole rows of a dataset, as they lie in the file and in memory.
struct RowSelection {
  RowSelection(hid_t dataset, hsize_t first, const Extent& extent)
      : in_file(H5Dget_space(dataset)), in_memory(H5Screate_simple(2, extent.data(), nullptr)) {
    const Extent start{first, 0};
    checked(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, extent.data(), nullptr));
  }

  Hdf5Handle in_file, in_memory;
};

/// Collective.
template <class Number>
void write_dataset(MPI_Comm comm, hid_t file, const Dataset& dataset, const std::vector<Number>& values) {
  const auto columns = static_cast<hsize_t>(dataset.columns);
  const Extent whole{static_cast<hsize_t>(global_count(comm, dataset.rows())), columns};
  const hsize_t first = count_before(comm, dataset.rows());
  const hid_t type = type_of(Number{});
  std::optional<Hdf5Handle> target;
  // H5Dcreate2 takes the same course on all ranks; the independent write may fail on any one.
  collectively(comm, [&] {
    const Hdf5Handle space(H5Screate_simple(2, whole.data(), nullptr));
    const Hdf5Handle creation(H5Pcreate(H5P_DATASET_CREATE));
    checked(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
    target.emplace(H5Dcreate2(file, dataset.name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT));
    if (values.empty()) return;
    const RowSelection rows(*target, first, {static_cast<hsize_t>(dataset.rows()), columns});
    checked(H5Dwrite(*target, type, rows.in_memory, rows.in_file, H5P_DEFAULT, values.data()));
  });
}

/// Collective. Adds the datasets to a file that exists.
void write_datasets(MPI_Comm comm, const fs::path& path, const std::vector<Dataset>& datasets) {
  std::optional<Hdf5Handle> file;
  collectively(comm, [&] {
    const Hdf5Handle access(create_access());
    // A buffered write would fail only as its dataset closes, where nothing checks it.
    checked(H5Pset_sieve_buf_size(access, 0));
    if (size_of(comm) > 1) {
      // Shared file pointers are not used, and Open MPI's "sm" kind takes a named lock that outlives a killed run.
      setenv("OMPI_MCA_sharedfp", "^sm", 0);
      checked(H5Pset_fapl_mpio(access, comm, MPI_INFO_NULL));
    }
    file.emplace(H5Fopen(path.c_str(), H5F_ACC_RDWR, access));
  });
  try {
    for (const Dataset& dataset : datasets) {
      std::visit([&](const auto& values) { write_dataset(comm, *file, dataset, values); }, dataset.values);
    }
  } catch (const Failure&) {
    // The file stays open, since closing it would write again and leave ranks waiting.
    H5Iinc_ref(*file);
    skip_shutdown();
    throw;
  }
  collectively(comm, [&] { file->close(); });
}

}  // namespace

std::int64_t Dataset::rows() const {
  const std::size_t size = std::visit([](const auto& numbers) { return numbers.size(); }, values);
  return columns == 0 ? 0 : static_cast<std::int64_t>(size) / columns;
}

void write_partial_hdf5(MPI_Comm comm, const fs::path& path, const Attributes& attributes,
                        const std::vector<Dataset>& datasets) {
  constexpr std::int64_t metadata_bytes = 4096;
  std::int64_t numbers = 0;
  for (const Dataset& dataset : datasets) numbers += dataset.rows() * dataset.columns;
  const std::int64_t bytes = 8 * global_count(comm, numbers) + metadata_bytes * (std::ssize(datasets) + 1);

  const fs::path partial = partial_path(path);
  try {
    // Parallel HDF5 does not recover from a full disk, so the space is claimed before it opens the file.
    on_disk(comm, [&] {
      const std::string image = file_image(attributes);
      File file(partial, O_WRONLY | O_CREAT | O_TRUNC);
      file.append(image);
      file.reserve(std::ssize(image) + bytes);
    });
    write_datasets(comm, partial, datasets);
  } catch (const Failure& failure) {
    std::error_code ignored;
    if (rank_of(comm) == 0) fs::remove(partial, ignored);
    if (failure.status() == Status::output_failed) throw;
    throw output_error(
        fmt::format("Could not write {}: {}. Check that the disk has room and that all ranks can reach it.",
                    path.string(), failure.what()));
  }
}

Hdf5Handle::Hdf5Handle(std::int64_t id) : id_(checked(id)) {}

Hdf5Handle::~Hdf5Handle() {
  if (id_ >= 0) release(id_);
}

void Hdf5Handle::close() { checked(release(std::exchange(id_, -1))); }

Hdf5Reader::Hdf5Reader(const fs::path& path)
    : file_(checked(H5Fopen(path.c_str(), H5F_ACC_RDONLY, Hdf5Handle(create_access())))) {}

bool Hdf5Reader::has(const std::string& attribute) const { return checked(H5Aexists(file_, attribute.c_str())) > 0; }

std::int64_t Hdf5Reader::integer(const std::string& attribute) const {
  return read_number<std::int64_t>(file_, attribute);
}

double Hdf5Reader::real(const std::string& attribute) const { return read_number<double>(file_, attribute); }

std::string Hdf5Reader::text(const std::string& attribute) const {
  const Hdf5Handle source(H5Aopen(file_, attribute.c_str(), H5P_DEFAULT));
  const Hdf5Handle type(H5Aget_type(source));
  if (H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) != 0) throw Hdf5Error(attribute + " is no text");
  std::vector<char> letters(H5Aget_storage_size(source) + 1, '\0');
  checked(H5Aread(source, type, letters.data()));
  return letters.data();
}

std::array<std::int64_t, 2> Hdf5Reader::shape(const std::string& dataset) const {
  const Hdf5Handle source(H5Dopen2(file_, dataset.c_str(), H5P_DEFAULT));
  const Hdf5Handle space(H5Dget_space(source));
  if (H5Sget_simple_extent_ndims(space) != 2) throw Hdf5Error(dataset + " is no table");
  Extent extent{};
  checked(H5Sget_simple_extent_dims(space, extent.data(), nullptr));
  return {static_cast<std::int64_t>(extent[0]), static_cast<std::int64_t>(extent[1])};
}

std::vector<double> Hdf5Reader::rows(const std::string& dataset, std::int64_t first, std::int64_t count) const {
  const std::int64_t columns = shape(dataset)[1];
  std::vector<double> values(count * columns);
  if (values.empty()) return values;
  const Hdf5Handle source(H5Dopen2(file_, dataset.c_str(), H5P_DEFAULT));
  const RowSelection selection(source, first, {static_cast<hsize_t>(count), static_cast<hsize_t>(columns)});
  checked(H5Dread(source, H5T_NATIVE_DOUBLE, selection.in_memory, selection.in_file, H5P_DEFAULT, values.data()));
  return values;
}

}  // namespace piola
