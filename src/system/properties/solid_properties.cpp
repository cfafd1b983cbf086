#include "piola/system/properties/solid_properties.hpp"

#include <fmt/core.h>

#include "piola/element/nodal.hpp"
#include "piola/input/text.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {

std::shared_ptr<const SolidProperties> SolidProperties::evaluate(Model& model) {
  auto properties = std::make_shared<const SolidProperties>(model);
  for (const SolidSettings*& material : model.materials) {
    if (material != nullptr) material = &properties->solids_[material->number].settings;
  }
  return properties;
}

SolidProperties::SolidProperties(const Model& model) : model_(model) {
  if (!model.has_solid()) return;
  const int dim = model.size.dim;
  bool varies = false;
  for (const SolidSettings& settings : model.setup.solids) {
    Solid& solid = solids_.emplace_back(Solid{settings, *settings.formulas});
    SolidFormulas& formulas = solid.formulas;
    if (formulas.plane_stress && dim == 3) throw option_error(*formulas.plane_stress, "the mesh is 3D. Remove it.");
    formulas.bind_to(model.mesh.data_names());
    if (formulas.is_uniform()) solid.uniform = formulas.checked_at({}, dim);
    if (formulas.fiber_angle && !frames_) frames_.emplace(model, formulas.fiber_surface);
    varies = varies || !solid.uniform;
  }
  if (!varies) return;
  collectively(model.mesh.comm, [&] {
    for (PetscInt number = 0; number < std::ssize(model.solid_cells); ++number) evaluate_cell(number);
  });
  varying_.shrink_to_fit();
  find_typical_values();
}

SolidFormulas::Place SolidProperties::place(PetscInt number, const SamplePoints& points, int q,
                                            std::vector<double>& values) const {
  const PetscInt cell = model_.solid_cells[number];
  values.resize(model_.mesh.data.size());
  model_.mesh.interpolate_data(cell, std::span(points.values).subspan(q * points.node_count, points.node_count),
                               values);
  return {interpolate(points, q, model_.nodes(cell), model_.size.dim), values,
          frames_ ? frames_->at(number, points.points[q]) : WallFrame{}};
}

void SolidProperties::evaluate_cell(PetscInt number) {
  starts_.push_back(varying_.size());
  if (solid(number).uniform) return;
  std::vector<double> values;
  for (int q = 0; q < model_.tables.cell.size(); ++q) {
    try {
      varying_.push_back(
          solid(number).formulas.checked_at(place(number, model_.tables.cell, q, values), model_.size.dim));
    } catch (const Failure& failure) {
      // A formula that is not finite is bad input here, since nothing has been solved yet.
      if (failure.status() == Status::bad_input) throw;
      std::vector<std::string> missing;
      for (std::size_t i = 0; i < values.size(); ++i) {
        if (std::isnan(values[i]) && !model_.mesh.data[i].values.empty()) missing.push_back(model_.mesh.data[i].name);
      }
      throw input_error(missing.empty()
                            ? failure.what()
                            : fmt::format("{} The mesh has no value of {} there.", failure.what(), joined(missing)));
    }
  }
}

// Geometric means over the cells, for Units. Lambda may be negative, so it is found from the mean of the bulk modulus.
void SolidProperties::find_typical_values() {
  enum Sum : int { density, mu, bulk, cells, count };
  std::vector<double> sums(count * solids_.size());
  for (PetscInt number = 0; number < std::ssize(model_.solid_cells); ++number) {
    double* own = &sums[static_cast<std::size_t>(count) * solid(number).settings.number];
    own[density] += std::log(mean(number, &MaterialData::density));
    own[mu] += std::log(mean(number, &MaterialData::mu));
    own[bulk] += std::log(mean(number, &MaterialData::lambda) + 2 * mean(number, &MaterialData::mu) / 3);
    own[cells] += 1;
  }
  reduce_in_place(model_.mesh.comm, sums, MPI_SUM);
  for (Solid& solid : solids_) {
    SolidSettings& typical = solid.settings;
    const double* own = &sums[static_cast<std::size_t>(count) * typical.number];
    if (std::isnan(typical.density)) typical.density = std::exp(own[density] / own[cells]);
    if (std::isnan(typical.mu)) typical.mu = std::exp(own[mu] / own[cells]);
    if (std::isnan(typical.lambda)) typical.lambda = std::exp(own[bulk] / own[cells]) - 2 * typical.mu / 3;
  }
}

std::span<const MaterialData> SolidProperties::data(PetscInt number) const {
  const std::optional<MaterialData>& uniform = solid(number).uniform;
  if (uniform) return {&*uniform, 1};
  return std::span(varying_).subspan(starts_[number], model_.tables.cell.size());
}

std::span<const MaterialData> SolidProperties::data(PetscInt number, const SamplePoints& points,
                                                    std::vector<MaterialData>& storage) const {
  if (solid(number).uniform) return data(number);
  // A formula may jump between cells, so a point on a cell's boundary is moved a little way in.
  constexpr double inwards = 1e-9;
  const Point centre = model_.centre(model_.solid_cells[number]);
  std::vector<double> values;
  storage.clear();
  for (int q = 0; q < points.size(); ++q) {
    SolidFormulas::Place inside = place(number, points, q, values);
    inside.position = inside.position + inwards * (centre - inside.position);
    storage.push_back(solid(number).formulas.at(inside));
  }
  return storage;
}

double SolidProperties::mean(PetscInt number, double MaterialData::*property) const {
  const std::span<const MaterialData> points = data(number);
  double sum = 0;
  for (const MaterialData& at : points) sum += at.*property;
  return sum / static_cast<double>(points.size());
}

}  // namespace piola
