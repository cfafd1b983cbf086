#include "piola/input/usual_options.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace piola {
namespace {

/// Collects those of the options offered that were not given.
class Omissions {
 public:
  explicit Omissions(const Options& given) : given_(given) {}

  [[nodiscard]] bool lacks(const std::string& name) const { return given_.find(name) == nullptr; }

  template <class Value>
  void offer(const std::string& name, const Value& value) {
    if (lacks(name)) entries.push_back({name, fmt::format("{}", value), "", {}});
  }

  template <class Model>
  void offer_model(const std::string& prefix, const std::vector<Model>& models, const std::string& chosen) {
    offer(prefix + "model", models.front().name);
    for (const ModelParameter& parameter : std::ranges::find(models, chosen, &Model::name)->parameters) {
      if (parameter.fallback) offer(prefix + parameter.name, *parameter.fallback);
    }
  }

  std::vector<Option> entries;

 private:
  const Options& given_;
};

void offer_fluid(const Case& setup, const FluidSettings& fluid, Omissions& usual) {
  usual.offer_model("fluid_", fluid_models(), fluid.model);
  usual.offer("fluid_density", fluid.density);
  if (usual.lacks("fluid_kinematic_viscosity")) usual.offer("fluid_viscosity", fluid.viscosity);
  usual.offer("upwind", setup.upwind);
  usual.offer("backflow", setup.backflow);
  usual.offer("ale_model", setup.mesh_model == MeshModel::elastic ? "elastic" : "harmonic");
  usual.offer("ale_weight", usual_mesh_weight(setup.manufactured));
}

void offer_solid(const Case& setup, const SolidSettings& solid, Omissions& usual) {
  usual.offer_model("solid_", solid_models(), solid.model);
  if (setup.manufactured == Manufactured::none) return;
  usual.offer("solid_density", solid.density);
  if (!usual.lacks("solid_young")) return;
  usual.offer("solid_mu", solid.mu);
  usual.offer("solid_lambda", solid.lambda);
}

}  // namespace

const char* usual_mesh_weight(Manufactured solution) { return solution == Manufactured::none ? "1/distance" : "1"; }

Options usual_options(const Options& given, const Case& setup) {
  Omissions usual(given);
  usual.offer("mesh_size_factor", setup.mesh.size_factor);
  usual.offer("mesh_refine", setup.mesh.refinements);
  usual.offer("mesh_scale", setup.mesh.scale);
  usual.offer("order", setup.order);
  usual.offer("scheme", setup.scheme == Scheme::nonconservative ? "nonconservative" : "conservative");
  usual.offer("stabilization", setup.stabilization);
  if (setup.fluid) offer_fluid(setup, *setup.fluid, usual);
  for (const SolidSettings& solid : setup.solids) offer_solid(setup, solid, usual);
  for (const Condition& condition : setup.conditions) {
    if (condition.kind != ConditionKind::flowrate) continue;
    usual.offer(condition.groups.option.substr(1) + "_profile", condition.flat_profile ? "flat" : "developed");
  }
  if (!setup.time.steady) {
    usual.offer("ts_type", setup.time.bdf_order == 1 ? "beuler" : "bdf");
    if (setup.time.bdf_order > 1) usual.offer("ts_bdf_order", setup.time.bdf_order);
  }
  if (setup.output.wall_shear) usual.offer("wall_shear_start", setup.output.wall_shear_start);
  return Options(usual.entries);
}

}  // namespace piola
