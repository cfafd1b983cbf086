#include "piola/mesh/reading/prepared.hpp"

#include <fmt/core.h>

#include <bit>
#include <cassert>
#include <fstream>
#include <iterator>
#include <numeric>
#include <sstream>

#include "piola/input/text.hpp"
#include "piola/mesh/distribution/partition.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/storage/files.hpp"
#include "piola/storage/hdf5_file.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

constexpr const char* format_attribute = "piola_mesh_format";
constexpr std::int64_t format_version = 1;
constexpr int most_refinements = 12;

/// Calls `visit` for each number of a cell, in the order of the columns of the table `cells`.
template <class Cell, class Visit>
void for_each_number(Cell& cell, const Visit& visit) {
  visit(cell.id);
  visit(cell.region);
  visit(cell.group_set);
  for (auto& vertex : cell.vertices) visit(vertex);
  for (auto& edge : cell.edges) visit(edge);
  for (auto& number : cell.facet_numbers) visit(number);
  for (auto& facet : cell.facets) {
    visit(facet.fluid_sides);
    visit(facet.solid_sides);
    visit(facet.is_faceted);
    visit(facet.is_periodic);
    visit(facet.group_set);
  }
}
constexpr std::size_t cell_columns = 37;

/// The last column of every table: a 52-bit hash, which a double holds exactly.
double checksum(std::int64_t row, std::span<const double> numbers) {
  std::uint64_t hash = row + 1;
  for (const double number : numbers)
    hash = (std::rotl(hash, 29) + std::bit_cast<std::uint64_t>(number)) * 0x9e3779b97f4a7c15U;
  return static_cast<double>(hash >> 12U);
}

/// Calls `visit` for each number of the attribute `rotation`, which only a periodic sector has.
template <class Rotation, class Visit>
void for_each_parameter(Rotation& rotation, const Visit& visit) {
  for (auto* vector : {&rotation.origin, &rotation.axis, &rotation.bisector}) std::ranges::for_each(*vector, visit);
  visit(rotation.angle);
}

/// The options that shape a prepared mesh, each as text; empty if it has its default.
std::map<std::string, std::string> fixed_options(const MeshSettings& settings) {
  const auto number = [](double value) { return value == 1 ? "" : fmt::format("{}", value); };
  const auto names = [](const std::optional<GroupNames>& groups) {
    return groups ? lower_case(joined(groups->names, ",")) : "";
  };
  return {{"mesh_size_factor", number(settings.size_factor)},
          {"mesh_scale", number(settings.scale)},
          {"fluid_regions", names(settings.fluid_regions)},
          {"solid_regions", names(settings.solid_regions)},
          {"periodic", settings.periodic ? "" : "off"}};
}

/// A list is stored as a string with one entry a line.
Attributes attributes_of(const CoarseMesh& mesh, const MeshSettings& settings) {
  std::string groups, sets, data, notices, fingerprints;
  for (const Group& group : mesh.table.groups) groups += fmt::format("{} {} {}\n", group.dim, group.number, group.name);
  for (const std::vector<int>& set : mesh.table.sets) {
    for (const int group : set) sets += fmt::format("{} ", group);
    sets += '\n';
  }
  for (const NamedData& each : mesh.data)
    data += fmt::format("{} {}\n", each.is_cell_data ? "cell" : "point", each.name);
  for (const std::string& notice : mesh.notices) notices += notice + '\n';
  for (int level = 0; level <= most_refinements; ++level)
    fingerprints += fmt::format("{}\n", fingerprint_of(mesh, level));
  Attributes attributes{{format_attribute, format_version},
                        {"source", mesh.name},
                        {"dim", std::int64_t{mesh.shape.dim}},
                        {"degree", std::int64_t{mesh.shape.degree}},
                        {"fluid_cells", mesh.shape.region_counts[0]},
                        {"solid_cells", mesh.shape.region_counts[1]},
                        {"coordinate_error", mesh.coordinate_error},
                        {"groups", groups},
                        {"group_sets", sets},
                        {"data", data},
                        {"notices", notices},
                        {"fingerprints", fingerprints}};
  if (mesh.rotation) {
    std::string numbers;
    for_each_parameter(*mesh.rotation, [&numbers](double number) { numbers += fmt::format("{} ", number); });
    attributes["rotation"] = numbers;
  }
  for (int d = 0; d < 4; ++d) attributes[fmt::format("count_{}", d)] = mesh.shape.counts[d];
  for (const auto& [name, value] : fixed_options(settings)) attributes[name] = value;
  return attributes;
}

/// The fluid's cells and then the solid's, each in the order of `bisection_order`.
std::vector<PetscInt> stored_order(const CoarseMesh& mesh) {
  std::vector<Region> regions;
  regions.reserve(mesh.cells.size());
  std::vector<CutCosts> costs;
  const CellMap map(mesh.shape.dim, mesh.shape.degree);
  for (const CoarseCell& cell : mesh.cells) {
    regions.push_back(cell.region);
    costs.push_back(cut_costs(map, mesh.cell_nodes(cell.id), cell.region));
  }
  std::vector<PetscInt> order = bisection_order(mesh.shape.dim, mesh.cell_vertices(), regions, costs);
  std::stable_partition(order.begin(), order.end(), [&](PetscInt cell) { return regions[cell] == Region::fluid; });
  return order;
}

Failure damaged(const fs::path& path, const std::string& cause) {
  return input_error(fmt::format("{} cannot be read: {}. Copy it again, or make it again with -mesh_prepare.",
                                 path.filename().string(), cause));
}

std::vector<std::string> lines_of(const Hdf5Reader& file, const std::string& attribute) {
  std::vector<std::string> lines = split_at(file.text(attribute), '\n');
  lines.pop_back();
  return lines;
}

void read_lists(const Hdf5Reader& file, CoarseMesh& mesh) {
  for (const std::string& line : lines_of(file, "groups")) {
    Group& group = mesh.table.groups.emplace_back();
    std::istringstream words(line);
    std::getline(words >> group.dim >> group.number >> std::ws, group.name);
  }
  mesh.table.sets.clear();
  for (const std::string& line : lines_of(file, "group_sets")) {
    std::istringstream words(line);
    mesh.table.sets.emplace_back(std::istream_iterator<int>(words), std::istream_iterator<int>());
  }
  for (const std::string& line : lines_of(file, "data")) {
    mesh.data.push_back({line.substr(line.find(' ') + 1), line.starts_with("cell")});
  }
  mesh.notices = lines_of(file, "notices");
  if (!file.has("rotation")) return;
  std::istringstream numbers(file.text("rotation"));
  for_each_parameter(mesh.rotation.emplace(), [&numbers](double& number) { numbers >> number; });
  if (!numbers) throw Hdf5Error("its rotation is damaged");
}

/// A range of a table's rows, with their checksums verified.
class Rows {
 public:
  Rows(const Hdf5Reader& file, const std::string& table, std::int64_t first, std::int64_t count, std::size_t width)
      : first_(first), width_(width), numbers_(file.rows(table, first, count)) {
    if (numbers_.size() != count * (width + 1)) throw Hdf5Error(table + " has the wrong shape");
    for (std::int64_t row = first; row < first + count; ++row) {
      if (checksum(row, (*this)[row]) == numbers_[(row - first) * (width + 1) + width]) continue;
      throw Hdf5Error(fmt::format("row {} of {} is damaged", row, table));
    }
  }

  std::span<const double> operator[](std::int64_t row) const {
    return std::span(numbers_).subspan((row - first_) * (width_ + 1), width_);
  }

 private:
  std::int64_t first_;
  std::size_t width_;
  std::vector<double> numbers_;
};

/// Appends the patches from `begin` to `end`, counted through the stored cells.
void read_patches(const Hdf5Reader& file, const MeshSettings& settings, const CoarseMesh& mesh, std::int64_t begin,
                  std::int64_t end, Share& share) {
  if (begin == end) return;
  const std::int64_t pieces = std::int64_t{1} << (mesh.shape.dim * share.level);
  const auto rows_of = [&](const std::string& table, std::size_t width) {
    return Rows(file, table, begin / pieces, (end - 1) / pieces + 1 - begin / pieces, width);
  };
  const auto append = [&](const Rows& rows, std::vector<double>& values) {
    for (std::int64_t patch = begin; patch < end; ++patch)
      std::ranges::copy(rows[patch / pieces], std::back_inserter(values));
  };
  const Rows cells = rows_of("cells", cell_columns);
  for (std::int64_t patch = begin; patch < end; ++patch) {
    const double* number = cells[patch / pieces].data();
    share.patches.push_back({{}, patch % pieces});
    for_each_number(share.patches.back().cell, [&]<class Value>(Value& value) {
      value = static_cast<Value>(static_cast<std::int64_t>(*number++));
    });
  }
  append(rows_of("nodes", mesh.shape.dim * polynomial_count(mesh.shape.dim, mesh.shape.degree)), share.nodes);
  for (std::size_t i = 0; i < mesh.data.size(); ++i) {
    if (!wants_data(settings, mesh.data[i].name)) continue;
    append(rows_of(fmt::format("data_{}", i), mesh.width_of(mesh.data[i])), share.data[i]);
  }
}

void sort_by_id(Share& share) {
  std::vector<std::size_t> order(share.patches.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {},
                    [&](std::size_t i) { return std::pair(share.patches[i].cell.id, share.patches[i].piece); });
  const auto reorder = [&order]<class Value>(std::vector<Value>& values) {
    if (values.empty()) return;
    const std::size_t width = values.size() / order.size();
    std::vector<Value> sorted;
    sorted.reserve(values.size());
    for (const std::size_t i : order) std::copy_n(&values[i * width], width, std::back_inserter(sorted));
    values = std::move(sorted);
  };
  reorder(share.patches);
  reorder(share.nodes);
  std::ranges::for_each(share.data, reorder);
}

}  // namespace

void write_prepared_mesh(const CoarseMesh& mesh, const MeshSettings& settings) {
  const std::vector<PetscInt> order = stored_order(mesh);
  std::vector<Dataset> tables;
  const auto add_table = [&](const std::string& name, std::size_t width, const auto& fill) {
    const auto fill_row = [&order, width, fill](std::int64_t row, std::span<double> numbers) {
      fill(order[row], numbers.data());
      numbers[width] = checksum(row, numbers.first(width));
    };
    tables.push_back({name, static_cast<std::int64_t>(width + 1), RowSource{std::ssize(order), fill_row}});
  };
  const auto add_values = [&](const std::string& name, const std::vector<double>& values) {
    const std::size_t width = values.size() / order.size();
    add_table(name, width,
              [&values, width](PetscInt cell, double* to) { std::copy_n(&values[cell * width], width, to); });
  };
  add_table("cells", cell_columns, [&mesh](PetscInt cell, double* to) {
    [[maybe_unused]] const double* const end = to + cell_columns;
    for_each_number(mesh.cells[cell],
                    [&to](auto value) { *to++ = static_cast<double>(static_cast<std::int64_t>(value)); });
    assert(to == end);
  });
  add_values("nodes", mesh.nodes);
  for (std::size_t i = 0; i < mesh.data.size(); ++i) add_values(fmt::format("data_{}", i), mesh.data[i].values);
  const fs::path partial = write_partial_hdf5(MPI_COMM_SELF, settings.prepared_file, attributes_of(mesh, settings),
                                              tables, Durability::on_disk);
  on_disk(MPI_COMM_SELF, [&] { fs::rename(partial, settings.prepared_file); });
}

bool is_prepared_mesh(MPI_Comm comm, const fs::path& path) {
  bool is_prepared = false;
  on_first_rank(comm, [&] {
    std::string signature(4, ' ');
    std::error_code ignored;
    if (fs::is_regular_file(path, ignored)) std::ifstream(path, std::ios::binary).read(signature.data(), 4);
    try {
      is_prepared = signature == "\x89HDF" && Hdf5Reader(path).has(format_attribute);
    } catch (const Hdf5Error& error) {
      throw damaged(path, error.what());
    }
  });
  return on_any_rank(comm, is_prepared);
}

CoarseMesh read_prepared_description(const MeshSettings& settings, std::uint64_t& fingerprint) try {
  const Hdf5Reader file(settings.file);
  CoarseMesh mesh;
  mesh.name = settings.file.filename().string();
  if (const std::int64_t version = file.integer(format_attribute); version != format_version) {
    throw input_error(
        fmt::format("{} is a prepared mesh of format {}, and this Piola reads format {}. Use a newer "
                    "Piola, or make it again from {} with -mesh_prepare.",
                    mesh.name, version, format_version, file.text("source")));
  }
  for (const auto& [name, value] : fixed_options(settings)) {
    const std::string stored = file.text(name);
    if (value.empty() || value == stored) continue;
    throw input_error(fmt::format(
        "-{} {}: {} was prepared {} -{}{}{}. Leave the option out, or prepare {} again with it.", name, value,
        mesh.name, stored.empty() ? "without" : "with", name, stored.empty() ? "" : " ", stored, file.text("source")));
  }
  mesh.shape = {static_cast<int>(file.integer("dim")), static_cast<int>(file.integer("degree"))};
  for (int d = 0; d < 4; ++d) mesh.shape.counts[d] = file.integer(fmt::format("count_{}", d));
  mesh.shape.region_counts = {file.integer("fluid_cells"), file.integer("solid_cells")};
  mesh.coordinate_error = file.real("coordinate_error");
  read_lists(file, mesh);
  fingerprint = std::stoull(lines_of(file, "fingerprints").at(settings.refinements));
  return mesh;
} catch (const Hdf5Error& error) {
  throw damaged(settings.file, error.what());
}

Share read_prepared_share(MPI_Comm comm, const MeshSettings& settings, const CoarseMesh& mesh) {
  const std::int64_t rank = rank_of(comm);
  const int ranks = size_of(comm);
  Share share;
  share.level = patch_level(mesh.shape, settings.refinements, ranks);
  share.data.resize(mesh.data.size());
  collectively(comm, [&] {
    try {
      const Hdf5Reader file(settings.file);
      std::int64_t first = 0;
      for (const std::int64_t cells : mesh.shape.region_counts) {
        const std::int64_t patches = cells << (mesh.shape.dim * share.level);
        read_patches(file, settings, mesh, first + patches * rank / ranks, first + patches * (rank + 1) / ranks, share);
        first += patches;
      }
    } catch (const Hdf5Error& error) {
      throw damaged(settings.file, error.what());
    }
    sort_by_id(share);
  });
  return share;
}

}  // namespace piola
