#include "piola/output/frames/fields.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "piola/input/suggest.hpp"
#include "piola/input/text.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {

/// A field that frames can hold.
struct FrameField {
  enum class Where : std::uint8_t { everywhere, fluid, solid };

  const char* name;
  int components;
  Where where;      ///< it is 0 elsewhere
  bool is_default;  ///< written without -output_fields
  bool is_motion;   ///< Solution::sample_motion suffices for it
  void (*add)(const PointValues& at, PointField& field);
  bool (*exists)(std::span<const SolidSettings> solids) = nullptr;  ///< null for a field of every case
};

namespace {

using Where = FrameField::Where;

Point curl(const Tensor& gradient) {
  return {gradient[2][1] - gradient[1][2], gradient[0][2] - gradient[2][0], gradient[1][0] - gradient[0][1]};
}

Tensor deviator_of(const Tensor& stress) { return stress - (trace(stress) / 3) * identity_tensor; }

double von_mises_of(const Tensor& stress) {
  const Tensor deviator = deviator_of(stress);
  return std::sqrt(1.5 * contract(deviator, deviator));
}

/// In descending order, from the mean stress, the von Mises stress and the Lode angle.
Point principal_values(const Tensor& stress) {
  const double mean = trace(stress) / 3;
  const double radius = von_mises_of(stress) * 2 / 3;
  if (radius == 0) return {mean, mean, mean};
  const double angle = std::acos(std::clamp(4 * determinant((1 / radius) * deviator_of(stress)), -1.0, 1.0)) / 3;
  const double largest = radius * std::cos(angle);
  const double least = radius * std::cos(angle + 2 * std::numbers::pi / 3);
  return {mean + largest, mean - largest - least, mean + least};
}

using At = const PointValues&;

constexpr std::array<FrameField, 11> frame_fields{{
    {"velocity", 3, Where::everywhere, true, true, [](At at, PointField& to) { to.add(at.velocity); }},
    {"pressure", 1, Where::fluid, true, true, [](At at, PointField& to) { to.add(at.pressure); }},
    {"displacement", 3, Where::everywhere, true, true, [](At at, PointField& to) { to.add(at.displacement); }},
    {"vorticity", 3, Where::fluid, true, false, [](At at, PointField& to) { to.add(curl(at.velocity_gradient)); }},
    {"stress", 9, Where::everywhere, true, false, [](At at, PointField& to) { to.add(at.stress); }},
    {"von_mises", 1, Where::solid, true, false, [](At at, PointField& to) { to.add(von_mises_of(at.stress)); }},
    {"principal_stress", 3, Where::solid, false, false,
     [](At at, PointField& to) { to.add(principal_values(at.stress)); }},
    {"strain", 9, Where::solid, false, false, [](At at, PointField& to) { to.add(at.strain); }},
    {"fiber_1", 3, Where::solid, true, false, [](At at, PointField& to) { to.add(at.fibers[0]); }, has_fibers},
    {"fiber_2", 3, Where::solid, true, false, [](At at, PointField& to) { to.add(at.fibers[1]); }, has_fibers},
    {"unloaded_displacement", 3, Where::solid, true, false,
     [](At at, PointField& to) { to.add(at.unloaded_displacement); }, finds_unloaded_shape},
}};

std::vector<const FrameField*> choose_fields(const Case& setup) {
  const std::vector<std::string>& asked = setup.output.fields;
  const auto is_asked = [&](const std::string& name) { return std::ranges::find(asked, name) != asked.end(); };
  std::vector<const FrameField*> chosen;
  std::vector<std::string> known;
  for (const FrameField& field : frame_fields) {
    if (field.exists != nullptr && !field.exists(setup.solids)) continue;
    known.emplace_back(field.name);
    if (asked.empty() ? field.is_default : is_asked(field.name) || is_asked("all")) chosen.push_back(&field);
  }
  for (const std::string& name : asked) {
    if (name == "all" || name == "region" || std::ranges::find(known, name) != known.end()) continue;
    throw input_error(fmt::format("-output_fields: this case has no field \"{}\".{} It has: {}.", abridged(name),
                                  did_you_mean(name, known), joined(known)));
  }
  return chosen;
}

}  // namespace

FieldSampler::FieldSampler(const Case& setup, const Mesh& mesh)
    : drawing_(mesh.dim, mesh.order), points_(mesh.dim, mesh.order, drawing_.points()), fields_(choose_fields(setup)) {}

FieldFrame FieldSampler::frame(const Solution& solution) const {
  const Mesh& mesh = solution.mesh();
  const std::size_t count = mesh.cells.size() * points_.points.size();
  PointField points("points", 3, count);
  std::vector<PointField> values;
  values.reserve(fields_.size());
  for (const FrameField* field : fields_) values.emplace_back(field->name, field->components, count);
  std::vector<std::int64_t> regions;
  std::vector<bool> mirrored;

  const bool motion_only = std::ranges::all_of(fields_, &FrameField::is_motion);
  std::vector<PointValues> samples(points_.points.size());
  for (PetscInt cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const bool fluid = mesh.cells[cell].region == Region::fluid;
    if (motion_only) {
      solution.sample_motion(cell, points_, samples);
    } else {
      solution.sample(cell, points_, samples);
    }
    for (const PointValues& sample : samples) points.add(sample.initial_position + sample.displacement);
    for (std::size_t index = 0; index < fields_.size(); ++index) {
      if (fields_[index]->where == (fluid ? Where::solid : Where::fluid)) {
        values[index].add_zeros(samples.size());
        continue;
      }
      for (const PointValues& sample : samples) fields_[index]->add(sample, values[index]);
    }
    regions.insert(regions.end(), drawing_.cell_count(), fluid ? 0 : 1);
    mirrored.push_back(determinant(samples[0].initial_map) < 0);
  }

  FieldFrame frame{points.release(), drawing_.cells(mesh.comm, mirrored), {}, {}};
  for (PointField& field : values) frame.point_fields.push_back(field.release());
  frame.cell_fields.push_back({"region", 1, std::move(regions)});
  return frame;
}

}  // namespace piola
