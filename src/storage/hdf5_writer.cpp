#include <fcntl.h>
#include <fmt/core.h>
#include <hdf5.h>

#include <algorithm>
#include <cstdlib>
#include <optional>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/storage/files.hpp"
#include "piola/storage/hdf5_file.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

/// Datasets of `aligned_from` bytes or more begin on a multiple of the usual stripe of a parallel file system.
constexpr std::int64_t stripe_bytes = 1 << 20;
constexpr std::int64_t aligned_from = 4 * stripe_bytes;
/// A file is spread over one storage target for each this many bytes.
constexpr std::int64_t bytes_per_target = 256 * stripe_bytes;
/// The most that a rank passes to one H5Dwrite: from a RowSource, and from a vector in memory.
constexpr std::int64_t source_block_bytes = 4 * stripe_bytes;
constexpr std::int64_t vector_block_bytes = 256 * stripe_bytes;

hid_t type_of(double /*number*/) { return H5T_NATIVE_DOUBLE; }
hid_t type_of(float /*number*/) { return H5T_NATIVE_FLOAT; }
hid_t type_of(std::int64_t /*number*/) { return H5T_NATIVE_INT64; }
hid_t type_of(std::uint8_t /*number*/) { return H5T_NATIVE_UINT8; }

void write_attribute(hid_t group, const std::string& name, hid_t type, const Hdf5Handle& space, const void* value) {
  const Hdf5Handle attribute(H5Acreate2(group, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
  check_hdf5(H5Awrite(attribute, type, value));
}

template <class Number>
void write_attribute(hid_t group, const std::string& name, Number value) {
  write_attribute(group, name, type_of(value), Hdf5Handle(H5Screate(H5S_SCALAR)), &value);
}

void write_attribute(hid_t group, const std::string& name, const std::vector<std::int64_t>& list) {
  const hsize_t length = list.size();
  write_attribute(group, name, H5T_NATIVE_INT64, Hdf5Handle(H5Screate_simple(1, &length, nullptr)), list.data());
}

void write_attribute(hid_t group, const std::string& name, const std::string& text) {
  const Hdf5Handle type(H5Tcopy(H5T_C_S1));
  check_hdf5(H5Tset_size(type, std::max<std::size_t>(text.size(), 1)));
  check_hdf5(H5Tset_strpad(type, H5T_STR_NULLPAD));
  write_attribute(group, name, type, Hdf5Handle(H5Screate(H5S_SCALAR)), text.c_str());
}

/// The bytes of a file with these attributes and nothing else.
std::string file_image(const Attributes& attributes) {
  const Hdf5Handle access(create_hdf5_access());
  check_hdf5(H5Pset_fapl_core(access, 1 << 16, false));
  const Hdf5Handle file(H5Fcreate("image", H5F_ACC_TRUNC, H5P_DEFAULT, access));
  for (const auto& [path, attribute] : attributes) {
    const std::size_t slash = path.find('/');
    const std::string group_name = slash == std::string::npos ? "/" : path.substr(0, slash);
    const std::string name = slash == std::string::npos ? path : path.substr(slash + 1);
    const Hdf5Handle group(H5Lexists(file, group_name.c_str(), H5P_DEFAULT) > 0
                               ? H5Gopen2(file, group_name.c_str(), H5P_DEFAULT)
                               : H5Gcreate2(file, group_name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    std::visit([&](const auto& value) { write_attribute(group, name, value); }, attribute);
  }
  check_hdf5(H5Fflush(file, H5F_SCOPE_LOCAL));
  // The copy that H5Fget_file_image makes has a wrong checksum in HDF5 1.10, so it only gives the size.
  void* memory = nullptr;
  check_hdf5(H5Fget_vfd_handle(file, H5P_DEFAULT, &memory));
  const ssize_t size = H5Fget_file_image(file, nullptr, 0);
  check_hdf5(size);
  return {*static_cast<char**>(memory), static_cast<std::size_t>(size)};
}

/// What MPI-IO is told about a file of a given size.
class Hints {
 public:
  Hints(int ranks, std::int64_t bytes) {
    // Nothing here uses a shared file pointer. These two components of Open MPI make a file for each rank to keep one,
    // and the first overflows a buffer on a long path. The third, "sm", only acts within one machine, where its named
    // lock is harmless since no file name comes twice. Open MPI reads this at the first MPI_File_open.
    setenv("OMPI_MCA_sharedfp", "^lockedfile,individual", 0);
    check(MPI_Info_create(&info_));
    check(MPI_Info_set(info_, "romio_cb_write", "enable"));
    // A small file keeps the striping of its folder.
    const std::int64_t targets = std::min({bytes / bytes_per_target, std::int64_t{ranks}, std::int64_t{32}});
    if (targets < 2) return;
    check(MPI_Info_set(info_, "striping_factor", std::to_string(targets).c_str()));
    check(MPI_Info_set(info_, "striping_unit", std::to_string(stripe_bytes).c_str()));
  }
  Hints(const Hints&) = delete;
  Hints& operator=(const Hints&) = delete;
  ~Hints() { MPI_Info_free(&info_); }

  operator MPI_Info() const { return info_; }

 private:
  MPI_Info info_ = MPI_INFO_NULL;
};

/// A file's striping is fixed as it is created, and only MPI-IO passes the hints on. If this fails, so does the plain
/// `open` that follows, which names the cause.
void create_striped(const fs::path& path, const Hints& hints) {
  MPI_File file = MPI_FILE_NULL;
  if (MPI_File_open(MPI_COMM_SELF, path.c_str(), MPI_MODE_CREATE | MPI_MODE_WRONLY, hints, &file) == MPI_SUCCESS) {
    MPI_File_close(&file);
  }
}

/// Collective. `block` gives the numbers of some of this rank's rows, at most `block_bytes` of them at a time.
template <class Number>
void write_dataset(MPI_Comm comm, hid_t file, const Dataset& dataset, std::int64_t block_bytes,
                   const std::function<const Number*(std::int64_t first, std::int64_t count)>& block) {
  const std::int64_t rows = dataset.rows();
  const std::array whole{static_cast<hsize_t>(global_count(comm, rows)), static_cast<hsize_t>(dataset.columns)};
  const std::int64_t rows_before = count_before(comm, rows);
  const auto most_rows = static_cast<std::int64_t>(global_max(comm, static_cast<double>(rows)));
  const hid_t type = type_of(Number{});
  std::optional<Hdf5Handle> target;
  std::optional<Hdf5Handle> transfer;
  collectively(comm, [&] {
    const Hdf5Handle space(H5Screate_simple(dataset.is_list ? 1 : 2, whole.data(), nullptr));
    const Hdf5Handle linking(H5Pcreate(H5P_LINK_CREATE));
    check_hdf5(H5Pset_create_intermediate_group(linking, 1));
    const Hdf5Handle creation(H5Pcreate(H5P_DATASET_CREATE));
    check_hdf5(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
    target.emplace(H5Dcreate2(file, dataset.name.c_str(), type, space, linking, creation, H5P_DEFAULT));
    if (!dataset.link.empty()) {
      check_hdf5(H5Lcreate_hard(file, dataset.name.c_str(), file, dataset.link.c_str(), linking, H5P_DEFAULT));
    }
    transfer.emplace(H5Pcreate(H5P_DATASET_XFER));
    if (size_of(comm) > 1) check_hdf5(H5Pset_dxpl_mpio(*transfer, H5FD_MPIO_COLLECTIVE));
  });
  const std::int64_t block_rows = std::max<std::int64_t>(block_bytes / dataset.bytes_per_number() / dataset.columns, 1);
  for (std::int64_t start = 0; start < most_rows; start += block_rows) {
    const std::int64_t count = std::clamp<std::int64_t>(rows - start, 0, block_rows);
    collectively(comm, [&] {
      const Number none{};
      const RowSelection selection(*target, rows_before + start, count, dataset.columns);
      check_hdf5(H5Dwrite(*target, type, selection.in_memory, selection.in_file, *transfer,
                          count > 0 ? block(start, count) : &none));
    });
  }
}

template <class Number>
void write_dataset(MPI_Comm comm, hid_t file, const Dataset& dataset, const std::vector<Number>& values) {
  write_dataset<Number>(comm, file, dataset, vector_block_bytes,
                        [&](std::int64_t first, std::int64_t /*count*/) { return &values[first * dataset.columns]; });
}

void write_dataset(MPI_Comm comm, hid_t file, const Dataset& dataset, const RowSource& source) {
  std::vector<double> buffer;
  write_dataset<double>(comm, file, dataset, source_block_bytes, [&](std::int64_t first, std::int64_t count) {
    buffer.resize(count * dataset.columns);
    for (std::int64_t row = 0; row < count; ++row) {
      source.fill(first + row, std::span(buffer).subspan(row * dataset.columns, dataset.columns));
    }
    return buffer.data();
  });
}

/// Collective. Adds the datasets to a file that exists.
void write_datasets(MPI_Comm comm, const fs::path& path, const Hints& hints, const std::vector<Dataset>& datasets,
                    Durability durability) {
  std::optional<Hdf5Handle> file;
  collectively(comm, [&] {
    const Hdf5Handle access(create_hdf5_access());
    // A buffered write would fail only as its dataset closes, where nothing checks it.
    check_hdf5(H5Pset_sieve_buf_size(access, 0));
    check_hdf5(H5Pset_alignment(access, aligned_from, stripe_bytes));
    if (size_of(comm) > 1) {
      check_hdf5(H5Pset_fapl_mpio(access, comm, hints));
      // One rank reads the metadata for all, and all write it together.
      check_hdf5(H5Pset_all_coll_metadata_ops(access, true));
      check_hdf5(H5Pset_coll_metadata_write(access, true));
    }
    file.emplace(H5Fopen(path.c_str(), H5F_ACC_RDWR, access));
  });
  try {
    for (const Dataset& dataset : datasets) {
      std::visit([&](const auto& values) { write_dataset(comm, *file, dataset, values); }, dataset.values);
    }
    if (durability == Durability::on_disk) collectively(comm, [&] { check_hdf5(H5Fflush(*file, H5F_SCOPE_LOCAL)); });
  } catch (const Failure&) {
    // Closing the file would write again and leave ranks waiting.
    file->abandon();
    throw;
  }
  collectively(comm, [&] { file->close(); });
}

/// Collective. The most that the datasets can add to a file.
std::int64_t bytes_of(MPI_Comm comm, const std::vector<Dataset>& datasets) {
  constexpr std::int64_t metadata_bytes = 4096;
  std::vector<double> sizes(datasets.size());
  std::ranges::transform(datasets, sizes.begin(), [](const Dataset& dataset) {
    return static_cast<double>(dataset.rows() * dataset.columns * dataset.bytes_per_number());
  });
  reduce_in_place(comm, sizes, MPI_SUM);
  std::int64_t bytes = metadata_bytes;
  for (const double size : sizes) {
    bytes += static_cast<std::int64_t>(size) + metadata_bytes + (size >= aligned_from ? stripe_bytes : 0);
  }
  return bytes;
}

template <class Number>
std::int64_t row_count(const std::vector<Number>& values, std::int64_t columns) {
  return columns == 0 ? 0 : std::ssize(values) / columns;
}
std::int64_t row_count(const RowSource& source, std::int64_t /*columns*/) { return source.count; }

}  // namespace

std::int64_t Dataset::rows() const {
  return std::visit([this](const auto& numbers) { return row_count(numbers, columns); }, values);
}

int Dataset::bytes_per_number() const {
  if (std::holds_alternative<std::vector<std::uint8_t>>(values)) return 1;
  return std::holds_alternative<std::vector<float>>(values) ? 4 : 8;
}

fs::path write_partial_hdf5(MPI_Comm comm, const fs::path& path, const Attributes& attributes,
                            const std::vector<Dataset>& datasets, Durability durability) {
  const std::int64_t bytes = bytes_of(comm, datasets);
  const Hints hints(size_of(comm), bytes);
  std::string partial = new_partial_path(path);
  broadcast(comm, partial);
  try {
    // Parallel HDF5 does not recover from a full disk, so the space is claimed before it opens the file.
    on_disk(comm, [&] {
      const std::string image = file_image(attributes);
      if (size_of(comm) > 1) create_striped(partial, hints);
      File file(partial, O_WRONLY | O_CREAT);
      file.append(image);
      file.reserve(std::ssize(image) + bytes);
    });
    write_datasets(comm, partial, hints, datasets, durability);
  } catch (const Failure& failure) {
    std::error_code ignored;
    if (rank_of(comm) == 0) fs::remove(partial, ignored);
    if (failure.status() == Status::output_failed) throw;
    throw output_error(
        fmt::format("Could not write {}: {}. Check that the disk has room and that all ranks can reach it.",
                    path.string(), failure.what()));
  }
  return partial;
}

}  // namespace piola
