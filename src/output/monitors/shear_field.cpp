#include "piola/output/monitors/shear_field.hpp"

#include <algorithm>

#include "piola/element/dense.hpp"
#include "piola/element/nodal.hpp"
#include "piola/petsc/arrays.hpp"
#include "piola/petsc/check.hpp"
#include "piola/physics/nodal_fields.hpp"
#include "piola/system/numbering/points.hpp"

namespace piola {
namespace {

Point tangential(const Point& t, const Point& n) { return t - (dot(t, n) / dot(n, n)) * n; }

}  // namespace

ShearField::ShearField(const Mesh& mesh, std::vector<WallSide> sides, std::vector<Point> points)
    : sides_(std::move(sides)), points_(mesh.dim - 1, mesh.order, std::move(points)) {
  prepare_projection(mesh);
  connect_nodes(mesh);
  counts_.assign(3 * sides_.size() * points_.node_count, 1);
  sum_at_nodes(counts_);
}

void ShearField::prepare_projection(const Mesh& mesh) {
  const WeightedPoints rule(mesh.dim - 1, mesh.order, 2 * mesh.order);
  for (int facet = 0; facet <= mesh.dim; ++facet) {
    std::vector<Point> points = rule.points;
    for (Point& point : points) point = facet_to_cell(mesh.dim, facet, point);
    rules_.emplace_back(mesh.dim, mesh.order, std::move(points));
  }
  const int low = rule.low_count;
  std::vector<double> moments(low * rule.size());
  for (int q = 0; q < rule.size(); ++q) {
    for (int m = 0; m < low; ++m) moments[m * rule.size() + q] = rule.weights[q] * rule.low_values[q * low + m];
  }
  std::vector<double> mass(low * low);
  add_product(1, {moments.data(), low, rule.size()}, {rule.low_values.data(), rule.size(), low},
              {mass.data(), low, low});
  invert({mass.data(), low, low});
  std::vector<double> to_low(moments.size());
  add_product(1, {mass.data(), low, low}, {moments.data(), low, rule.size()}, {to_low.data(), low, rule.size()});

  const SamplePoints nodes = node_points(mesh.dim - 1, mesh.order);
  projection_.resize(nodes.size() * rule.size());
  add_product(1, {nodes.low_values.data(), nodes.size(), low}, {to_low.data(), low, rule.size()},
              {projection_.data(), nodes.size(), rule.size()});
}

void ShearField::connect_nodes(const Mesh& mesh) {
  const Basis basis(mesh.dim, mesh.order);
  const NodePlaces places(mesh);
  PointNumbers counts = numbers_on_points(mesh);
  for (const auto& [cell, facet] : sides_) {
    for (const int node : basis.facet_nodes(facet)) counts[places.point(cell, node)] = 3 * places.count(node);
  }
  combine_on_points(mesh, counts, MPI_MAX);
  const PointNumbering numbering(mesh, counts);
  std::vector<PetscInt> rows;
  for (const auto& [cell, facet] : sides_) {
    for (const int node : basis.facet_nodes(facet)) {
      const PetscInt first = numbering.first[places.point(cell, node)] + 3 * places.offset(node);
      const SeamPoints& seam = mesh.cells[cell].seam;
      if (seam.is_image(places.corners(node))) seam_maps_.emplace_back(rows.size(), transpose(mesh.rotation->matrix()));
      if (seam.is_on_axis(places.corners(node))) seam_maps_.emplace_back(rows.size(), mesh.rotation->along_axis());
      rows.insert(rows.end(), {first, first + 1, first + 2});
    }
  }
  const auto count = static_cast<PetscInt>(rows.size());
  Owned<IS> set;
  check(ISCreateGeneral(PETSC_COMM_SELF, count, rows.data(), PETSC_COPY_VALUES, set.out()));
  check(VecCreateSeq(PETSC_COMM_SELF, count, on_sides_.out()));
  check(VecCreateMPI(mesh.comm, numbering.owned, PETSC_DETERMINE, on_nodes_.out()));
  check(VecScatterCreate(on_nodes_, set, on_sides_, nullptr, to_sides_.out()));
}

void ShearField::sum_at_nodes(std::vector<double>& nodal) const {
  std::ranges::copy(nodal, WriteEntries(on_sides_).begin());
  check(VecZeroEntries(on_nodes_));
  check(VecScatterBegin(to_sides_, on_sides_, on_nodes_, ADD_VALUES, SCATTER_REVERSE));
  check(VecScatterEnd(to_sides_, on_sides_, on_nodes_, ADD_VALUES, SCATTER_REVERSE));
  check(VecScatterBegin(to_sides_, on_nodes_, on_sides_, INSERT_VALUES, SCATTER_FORWARD));
  check(VecScatterEnd(to_sides_, on_nodes_, on_sides_, INSERT_VALUES, SCATTER_FORWARD));
  const ReadEntries sums(on_sides_);
  std::ranges::copy(sums, nodal.begin());
}

std::vector<Point> ShearField::sample(const Solution& solution) const {
  const int nodes = points_.node_count;
  const int count = rules_[0].size();
  std::vector<FacetValues> values(count);
  std::vector<double> fluxes(3 * count);
  std::vector<double> nodal(counts_.size());
  double* next = nodal.data();
  const std::vector<Point> jumps = solution.flux_jumps(sides_);
  auto jump = jumps.begin();
  for (const auto& [cell, facet] : sides_) {
    solution.sample_facet(cell, facet, rules_[facet], values);
    for (int q = 0; q < count; ++q)
      store_point(tangential(values[q].viscous_traction, values[q].normal), &fluxes[3 * q], 3);
    add_product(1, {projection_.data(), nodes, count}, {fluxes.data(), count, 3}, {next, nodes, 3});
    if (!jumps.empty()) {
      Point normal{};
      Point mean{};
      for (const FacetValues& at : values) normal = normal + at.normal;
      for (int a = 0; a < nodes; ++a) mean = mean + tangential(*jump++, normal);
      for (int i = 0; i < 3 * nodes; ++i) next[i] += mean[i % 3];
    }
    next += 3 * nodes;
  }
  for (const auto& [first, map] : seam_maps_) store_point(map * load_point(&nodal[first], 3), &nodal[first], 3);
  sum_at_nodes(nodal);
  for (const auto& [first, map] : seam_maps_) {
    store_point(transpose(map) * load_point(&nodal[first], 3), &nodal[first], 3);
  }
  std::ranges::transform(nodal, counts_, nodal.begin(), std::divides());

  std::vector<Point> shear;
  shear.reserve(sides_.size() * points_.size());
  for (std::size_t start = 0; start < nodal.size(); start += 3 * nodes) {
    for (int point = 0; point < points_.size(); ++point) shear.push_back(interpolate(points_, point, &nodal[start], 3));
  }
  return shear;
}

}  // namespace piola
