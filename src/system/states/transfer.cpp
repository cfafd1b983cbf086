#include "piola/system/states/transfer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "piola/element/nodal.hpp"
#include "piola/input/text.hpp"
#include "piola/mesh/cell_map.hpp"
#include "piola/mesh/point_tree.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

/// How far outside a cell, as a share of its diameter, a point may lie. Two meshes of a curved boundary differ.
constexpr double reach = 0.25;

/// The fields at one point of the earlier run. In the fluid the displacement is the mesh's.
struct Sample {
  Point velocity{}, displacement{};
  double pressure = 0;
};

/// One region of the earlier run: those of its cells that come near this rank's part of the same region.
class EarlierRegion {
 public:
  /// Collective. `points` are where this rank wants the fields.
  EarlierRegion(const EarlierState& earlier, Region region, MPI_Comm comm, const std::vector<Point>& points)
      : size_(earlier.dim, earlier.order),
        map_(earlier.dim, earlier.order),
        is_fluid_(region == Region::fluid),
        width_(map_.stride() + (is_fluid_ ? size_.velocity_traces + size_.cell_vector : 2 * size_.cell_vector)) {
    fetch(earlier, comm, points);
    locate(points);
  }

  /// The cell nearest to a point of those given, or -1 if none is within reach.
  [[nodiscard]] std::ptrdiff_t host(std::size_t point) const { return hosts_[point]; }

  [[nodiscard]] Sample sample(std::ptrdiff_t cell, const Point& position) const {
    const int dim = size_.dim;
    const double* fields = &cells_[cell * width_ + map_.stride()];
    const SamplePoints at(dim, size_.order, {map_.locate(nodes(cell), position)});
    if (!is_fluid_) return {interpolate(at, 0, fields, dim), interpolate(at, 0, fields + size_.cell_vector, dim)};
    const double* displacement = fields + size_.velocity_traces;
    const Tensor G = cell_jacobian(at, 0, nodes(cell).data(), dim) + transpose(tangents(at, 0, displacement, dim));
    return {(1 / std::abs(determinant(G))) * (G * interpolate(at, 0, fields + size_.velocity, dim)),
            interpolate(at, 0, displacement, dim),
            std::inner_product(fields, fields + size_.low_nodes, at.low_values.begin(), 0.0)};
  }

 private:
  [[nodiscard]] CellNodes nodes(std::ptrdiff_t cell) const { return {&cells_[cell * width_], map_.stride()}; }
  [[nodiscard]] Box reach_of(CellNodes cell) const { return map_.node_box(cell).widened(reach * map_.diameter(cell)); }

  /// Sends each cell's nodes and own unknowns to the ranks whose points it may hold.
  void fetch(const EarlierState& earlier, MPI_Comm comm, const std::vector<Point>& points) {
    Box own;
    for (const Point& point : points) own.add(point);
    const std::vector<double> lows = gather_everywhere(comm, own.low);
    const std::vector<double> highs = gather_everywhere(comm, own.high);
    const int ranks = size_of(comm);
    std::vector<std::vector<double>> parcels(ranks);
    const double* next = earlier.state.closures.data();
    for (std::size_t cell = 0; cell < earlier.regions.size(); ++cell) {
      const bool is_fluid = earlier.regions[cell] == Region::fluid;
      const double* closure = std::exchange(next, next + (is_fluid ? size_.fluid : 2 * size_.solid));
      if (is_fluid != is_fluid_) continue;
      const CellNodes cell_nodes = std::span(earlier.nodes).subspan(cell * map_.stride(), map_.stride());
      const Box box = reach_of(cell_nodes);
      const double* displacement = closure + (is_fluid ? size_.mesh : size_.solid);
      for (int rank = 0; rank < ranks; ++rank) {
        const auto overlaps = [&](int i) {
          return box.low[i] <= highs[3 * rank + i] && lows[3 * rank + i] <= box.high[i];
        };
        if (!overlaps(0) || !overlaps(1) || !overlaps(2)) continue;
        std::vector<double>& parcel = parcels[rank];
        parcel.insert(parcel.end(), cell_nodes.begin(), cell_nodes.end());
        parcel.insert(parcel.end(), closure, closure + (is_fluid ? size_.velocity_traces : size_.cell_vector));
        parcel.insert(parcel.end(), displacement, displacement + size_.cell_vector);
      }
    }
    exchange(comm, parcels);
  }

  void exchange(MPI_Comm comm, std::vector<std::vector<double>>& parcels) {
    std::vector<double> sent;
    std::vector<int> sent_counts;
    for (std::vector<double>& parcel : parcels) {
      sent_counts.push_back(static_cast<int>(parcel.size() / width_));
      sent.insert(sent.end(), parcel.begin(), parcel.end());
      parcel = {};
    }
    std::vector<int> counts(parcels.size());
    check(MPI_Alltoall(sent_counts.data(), 1, MPI_INT, counts.data(), 1, MPI_INT, comm));
    std::vector<int> sent_starts(parcels.size());
    std::vector<int> starts(parcels.size());
    std::exclusive_scan(sent_counts.begin(), sent_counts.end(), sent_starts.begin(), 0);
    std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
    cells_.resize((starts.back() + counts.back()) * width_);
    MPI_Datatype cell = MPI_DATATYPE_NULL;
    check(MPI_Type_contiguous(static_cast<int>(width_), MPI_DOUBLE, &cell));
    check(MPI_Type_commit(&cell));
    check(MPI_Alltoallv(sent.data(), sent_counts.data(), sent_starts.data(), cell, cells_.data(), counts.data(),
                        starts.data(), cell, comm));
    check(MPI_Type_free(&cell));
  }

  // Most points lie in a cell, which the first pass finds cheaply. The second gives the others the nearest one.
  void locate(const std::vector<Point>& points) {
    const PointTree tree(points);
    hosts_.assign(points.size(), -1);
    std::vector<double> distances(points.size(), HUGE_VAL);
    std::vector<std::size_t> found;
    for (const bool inside : {true, false}) {
      for (std::ptrdiff_t cell = 0; cell < std::ssize(cells_) / static_cast<std::ptrdiff_t>(width_); ++cell) {
        const CellNodes shape = nodes(cell);
        tree.find_in_box(inside ? map_.node_box(shape) : reach_of(shape), found);
        for (const std::size_t point : found) {
          if (distances[point] == 0 || (inside && !map_.contains(shape, points[point]))) continue;
          const double distance = inside ? 0 : norm(map_.at(shape, map_.locate(shape, points[point])) - points[point]);
          if (distance >= distances[point] || distance > reach * map_.diameter(shape)) continue;
          distances[point] = distance;
          hosts_[point] = cell;
        }
      }
    }
  }

  CellSizes size_;
  CellMap map_;
  bool is_fluid_;
  std::size_t width_;
  std::vector<double> cells_;  ///< `width_` numbers each: the nodes, the cell's own unknowns, the displacement
  std::vector<std::ptrdiff_t> hosts_;
};

/// A cell's closure from the fields at its nodes. The traces take the values at theirs.
std::vector<double> closure_from(const Model& model, PetscInt cell, const SamplePoints& at_nodes,
                                 const SamplePoints& at_low_nodes, const std::vector<Sample>& samples) {
  const CellSizes& size = model.size;
  const int dim = size.dim;
  const bool is_fluid = model.mesh.cells[cell].region == Region::fluid;
  std::vector<double> closure(model.layout.closure(cell).size());
  double* velocity = &closure[is_fluid ? size.velocity : 0];
  double* displacement = &closure[is_fluid ? size.mesh : size.solid];
  for (int n = 0; n < size.nodes; ++n) {
    store_point(samples[n].velocity, velocity + n * dim, dim);
    if (!is_fluid || model.moving) store_point(samples[n].displacement, displacement + n * dim, dim);
  }
  for (int t = 0; t < size.facets * size.trace_nodes; ++t) {
    const Sample& sample = samples[model.tables.on_side[t / size.trace_nodes][t % size.trace_nodes]];
    store_point(sample.velocity, velocity + size.cell_vector + t * dim, dim);
    if (is_fluid) closure[size.pressure_traces + t] = sample.pressure;
    if (!is_fluid) store_point(sample.displacement, displacement + size.cell_vector + t * dim, dim);
  }
  if (!is_fluid) return closure;
  for (int n = 0; n < size.nodes; ++n) {
    // The fluid's unknown is the velocity before the Piola map.
    const Tensor G =
        cell_jacobian(at_nodes, n, model.nodes(cell), dim) + transpose(tangents(at_nodes, n, displacement, dim));
    store_point(std::abs(determinant(G)) * (inverse(G) * samples[n].velocity), velocity + n * dim, dim);
    for (int m = 0; m < size.low_nodes; ++m)
      closure[m] += at_low_nodes.values[m * size.nodes + n] * samples[n].pressure;
  }
  return closure;
}

SamplePoints nodes_of_degree(const CellSizes& size, int degree) {
  const Basis basis(size.dim, degree);
  const double third = 1.0 / (size.dim + 1);
  std::vector<Point> points(basis.size(), {third, third, size.dim == 3 ? third : 0});
  for (int n = 0; n < basis.size() && degree > 0; ++n) points[n] = basis.position(n);
  return {size.dim, size.order, points};
}

/// Collective. Adds each cell's closure to `sums`, and counts how many cells have written each entry.
void transfer_region(const EarlierState& earlier, const Model& model, Region region, std::span<double> sums,
                     std::span<double> counts) {
  const CellSizes& size = model.size;
  const std::vector<PetscInt>& cells = region == Region::fluid ? model.fluid_cells : model.solid_cells;
  const auto node = [&](PetscInt cell, int n) { return load_point(model.nodes(cell) + n * size.dim, size.dim); };
  // The fields jump between cells, so each node is located from a point a little inside its own cell.
  std::vector<Point> points;
  for (const PetscInt cell : cells) {
    for (int n = 0; n < size.nodes; ++n) points.push_back(0.9999 * node(cell, n) + 0.0001 * model.centre(cell));
  }
  const EarlierRegion source(earlier, region, model.mesh.comm, points);
  const SamplePoints at_nodes = nodes_of_degree(size, size.order);
  const SamplePoints at_low_nodes = nodes_of_degree(size, size.order - 1);
  collectively(model.mesh.comm, [&] {
    std::size_t point = 0;
    std::vector<Sample> samples(size.nodes);
    for (const PetscInt cell : cells) {
      for (int n = 0; n < size.nodes; ++n, ++point) {
        if (source.host(point) < 0) {
          throw input_error(fmt::format(
              "-initial_from {}: that run's {} does not cover this one's at {}. Use a run on the same geometry, with "
              "the same -mesh_scale.",
              earlier.file, region == Region::fluid ? "fluid" : "solid", position_text(size.dim, node(cell, n))));
        }
        samples[n] = source.sample(source.host(point), node(cell, n));
      }
      const std::vector<double> closure = closure_from(model, cell, at_nodes, at_low_nodes, samples);
      const std::span<const PetscInt> indices = model.layout.closure(cell);
      for (std::size_t a = 0; a < indices.size(); ++a) {
        // The interface moves with the solid, and a mesh that cannot move has no unknowns.
        const Unknown kind = model.layout.kind(indices[a]);
        if (kind == Unknown::none || (region == Region::fluid && kind == Unknown::solid_trace)) continue;
        sums[indices[a]] += closure[a];
        ++counts[indices[a]];
      }
    }
  });
}

}  // namespace

std::string transfer_state(const EarlierState& earlier, const Model& model, std::span<double> values) {
  if (earlier.dim != model.size.dim) {
    throw input_error(
        fmt::format("-initial_from {}: that run is {}D, and this one {}D. Use a run on the same geometry.",
                    earlier.file, earlier.dim, model.size.dim));
  }
  std::vector<std::string> carried;
  std::vector<std::string> begun;
  std::vector<std::string> dropped;
  std::vector<double> sums(values.size());
  std::vector<double> counts(values.size());
  for (const Region region : {Region::fluid, Region::solid}) {
    const bool is_fluid = region == Region::fluid;
    const bool had_it = on_any_rank(model.mesh.comm, std::ranges::count(earlier.regions, region) > 0);
    const bool has_it = is_fluid ? model.has_fluid() : model.has_solid();
    if (had_it && has_it) transfer_region(earlier, model, region, sums, counts);
    if (!had_it && !has_it) continue;
    std::vector<std::string>& list = had_it && has_it ? carried : has_it ? begun : dropped;
    list.emplace_back(is_fluid ? "the fluid's velocity and pressure" : "the solid's displacement and velocity");
  }
  if (carried.empty()) {
    throw input_error(fmt::format(
        "-initial_from {}: that run has only a {}, and this one has none. Check -fluid_regions and -solid_regions.",
        earlier.file, model.has_fluid() ? "solid" : "fluid"));
  }
  model.layout.combine_vectors(sums);
  model.layout.combine(counts);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = counts[i] > 0 ? sums[i] / counts[i] : values[i];

  std::map<std::string, double> lumped = earlier.state.lumped;
  for (int n = 0; n < std::ssize(model.lumped); ++n) {
    const auto stored = lumped.extract(model.lumped[n].name);
    if (stored) values[model.layout.lumped(n)] = stored.mapped();
    if (model.lumped[n].differential) (stored ? carried : begun).push_back(model.lumped[n].name);
  }
  for (const auto& [name, value] : lumped) dropped.push_back(name);

  std::string notice = fmt::format("Starting from {} of {}. Carried over: {}.",
                                   earlier.steady ? "the steady state" : fmt::format("t = {:.8g}", earlier.state.time),
                                   earlier.file, joined(carried, "; "));
  if (!begun.empty()) notice += fmt::format(" Begun anew: {}.", joined(begun, "; "));
  if (!dropped.empty()) notice += fmt::format(" Dropped: {}.", joined(dropped, "; "));
  return notice;
}

}  // namespace piola
