#include "piola/storage/hdf5_file.hpp"

#include <hdf5.h>

#include <cstdio>
#include <cstdlib>
#include <utility>

#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;
using Extent = std::array<hsize_t, 2>;

Extent extent_of(std::int64_t rows, std::int64_t columns) {
  return {static_cast<hsize_t>(rows), static_cast<hsize_t>(columns)};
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

template <class Number>
Number read_number(hid_t file, const std::string& name, hid_t type) {
  Number value{};
  const Hdf5Handle attribute(H5Aopen(file, name.c_str(), H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(attribute))) != 1) throw Hdf5Error(name + " is no number");
  check_hdf5(H5Aread(attribute, type, &value));
  return value;
}

hid_t open_to_read(const fs::path& path) {
  const Hdf5Handle access(create_hdf5_access());
  const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDONLY, access);
  // Closing the properties would clear the message.
  check_hdf5(file);
  return file;
}

}  // namespace

void check_hdf5(std::int64_t result) {
  if (result >= 0) return;
  std::string cause = "HDF5 failed";
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &cause);
  throw Hdf5Error(cause.substr(0, cause.find_first_of(":\n")));
}

std::int64_t create_hdf5_access() {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  // The file format of HDF5 1.8 is the first with checksums on its metadata.
  H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
  H5Pset_file_locking(access, false, true);
#endif
  return access;
}

Hdf5Handle::Hdf5Handle(std::int64_t id) : id_(id) { check_hdf5(id); }

Hdf5Handle::~Hdf5Handle() {
  if (id_ >= 0) release(id_);
}

void Hdf5Handle::close() { check_hdf5(release(std::exchange(id_, -1))); }

void Hdf5Handle::abandon() {
  id_ = -1;
  skip_shutdown();
}

RowSelection::RowSelection(std::int64_t dataset, std::int64_t first, std::int64_t count, std::int64_t columns)
    : in_file(H5Dget_space(dataset)), in_memory(H5Screate_simple(2, extent_of(count, columns).data(), nullptr)) {
  // A one-dimensional dataset reads only the first entry of each extent.
  check_hdf5(count == 0 ? H5Sselect_none(in_file)
                        : H5Sselect_hyperslab(in_file, H5S_SELECT_SET, extent_of(first, 0).data(), nullptr,
                                              extent_of(count, columns).data(), nullptr));
  if (count == 0) check_hdf5(H5Sselect_none(in_memory));
}

Hdf5Reader::Hdf5Reader(const fs::path& path) : file_(open_to_read(path)) {}

bool Hdf5Reader::has(const std::string& attribute) const {
  const htri_t exists = H5Aexists(file_, attribute.c_str());
  check_hdf5(exists);
  return exists > 0;
}

std::int64_t Hdf5Reader::integer(const std::string& attribute) const {
  return read_number<std::int64_t>(file_, attribute, H5T_NATIVE_INT64);
}

double Hdf5Reader::real(const std::string& attribute) const {
  return read_number<double>(file_, attribute, H5T_NATIVE_DOUBLE);
}

std::string Hdf5Reader::text(const std::string& attribute) const {
  const Hdf5Handle source(H5Aopen(file_, attribute.c_str(), H5P_DEFAULT));
  const Hdf5Handle type(H5Aget_type(source));
  if (H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) != 0) throw Hdf5Error(attribute + " is no text");
  std::vector<char> letters(H5Aget_storage_size(source) + 1, '\0');
  check_hdf5(H5Aread(source, type, letters.data()));
  return letters.data();
}

std::array<std::int64_t, 2> Hdf5Reader::shape(const std::string& dataset) const {
  const Hdf5Handle source(H5Dopen2(file_, dataset.c_str(), H5P_DEFAULT));
  const Hdf5Handle space(H5Dget_space(source));
  if (H5Sget_simple_extent_ndims(space) != 2) throw Hdf5Error(dataset + " is no table");
  Extent extent{};
  check_hdf5(H5Sget_simple_extent_dims(space, extent.data(), nullptr));
  return {static_cast<std::int64_t>(extent[0]), static_cast<std::int64_t>(extent[1])};
}

std::vector<double> Hdf5Reader::rows(const std::string& dataset, std::int64_t first, std::int64_t count) const {
  const std::int64_t columns = shape(dataset)[1];
  std::vector<double> values(count * columns);
  if (values.empty()) return values;
  const Hdf5Handle source(H5Dopen2(file_, dataset.c_str(), H5P_DEFAULT));
  const RowSelection selection(source, first, count, columns);
  check_hdf5(H5Dread(source, H5T_NATIVE_DOUBLE, selection.in_memory, selection.in_file, H5P_DEFAULT, values.data()));
  return values;
}

}  // namespace piola
