#include "piola/system/terms/surfaces.hpp"

#include <algorithm>

#include "piola/element/nodal.hpp"
#include "piola/input/case/condition_type.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/physics/boundary_laws.hpp"
#include "piola/system/conditions/constraints.hpp"

namespace piola {
namespace {

/// A formula of the position and the mesh's data, at a side's quadrature points.
std::vector<double> sample_on(const Model& model, const Side& side, const Formula& unbound) {
  const Formula formula = unbound.bound_to(model.mesh.data_names(), "the mesh's data");
  const SamplePoints& at = model.tables.sides[side.facet];
  std::vector<double> data(model.mesh.data.size());
  std::vector<double> values;
  for (int q = 0; q < at.size(); ++q) {
    model.mesh.interpolate_data(side.cell, std::span(at.values).subspan(q * at.node_count, at.node_count), data);
    values.push_back(formula(interpolate(at, q, model.nodes(side.cell), model.size.dim), 0, data));
  }
  return values;
}

LawContext context_of(const Model& model, const Side& side, Frame frame) {
  LawContext context{frame, model.size.dim};
  if (side.region == Region::fluid) {
    context.viscosity = model.fluid(side.cell).viscosity;
    context.viscosity_law = model.fluid(side.cell).viscosity_law.get();
  }
  context.sample = [&model, &side](const Formula& formula) { return sample_on(model, side, formula); };
  return context;
}

SurfacePoint point_in(const Stage& stage) {
  SurfacePoint point;
  point.time = stage.time;
  point.shift = stage.shift;
  point.load = stage.load;
  return point;
}

}  // namespace

std::vector<SurfaceLaw> support_laws(const Model& model, const Side& side) {
  std::vector<SurfaceLaw> laws;
  for (const Condition* condition : side.rule->conditions) {
    if (condition->adds) laws.push_back(condition->law(context_of(model, side, Frame::material)));
  }
  std::erase_if(laws, [](const SurfaceLaw& law) { return !law.flux; });
  return laws;
}

Surfaces::Surfaces(const Model& model, Regime regime)
    : model_(model),
      kernel_(model.size.dim, model.tables.trace),
      history_(model.size.trace_vector),
      prestrain_(model.size.trace_vector),
      residual_(model.size.trace_vector + model.size.trace_nodes + 1) {
  collectively(model.mesh.comm, [&] {
    for (const Side& side : model.sides) {
      if (side.region == Region::fluid && solves_fluid(regime)) add_fluid_laws(side, regime);
      if (side.region == Region::solid && solves_solid(regime)) add_solid_laws(side, regime);
    }
  });
  if (!solves_lumped(regime)) return;
  for (const Circuit::Measure& measure : model.setup.circuit.measures) add_measure(measure);
}

void Surfaces::add(const Side& side, SurfaceLaw law, bool is_support) {
  if (!law.flux) return;
  const PetscInt unused = model_.layout.zero_slot();
  const std::vector<PetscInt> pressures = side.region == Region::fluid
                                              ? model_.layout.on_facet(side.cell, side.facet, Layout::pressure)
                                              : std::vector(model_.size.trace_nodes, unused);
  Load& load = loads_.emplace_back(Load{&side, std::move(law), is_support, side.velocity, side.velocity});
  for (const PetscInt pressure : pressures) load.rows.push_back(load.law.has_mass ? pressure : unused);
  load.rows.push_back(load.law.feeds.empty() ? unused : model_.lumped_index(load.law.feeds));
  load.columns.insert(load.columns.end(), side.displacement.begin(), side.displacement.end());
  load.columns.insert(load.columns.end(), pressures.begin(), pressures.end());
  for (const std::string& name : load.law.reads) load.columns.push_back(model_.lumped_index(name));
}

void Surfaces::add_fluid_laws(const Side& side, Regime regime) {
  const Rule& rule = *side.rule;
  if (rule.slip) add(side, slip_wall());
  if (regime == Regime::projection) return;
  if (const int chamber = model_.chamber_of[side.cell]; chamber >= 0 && !model_.chambers[chamber].volume.empty()) {
    add(side, swept_volume(model_.chambers[chamber].volume));
  }
  if (rule.inlet != nullptr) {
    const std::string amplitude = lumped_name(rule.inlet->groups, "flow");
    if (model_.lumped_index(amplitude) >= 0) add(side, flow_rate(amplitude, -1));
  }
  if (rule.is_open()) add(side, open_boundary(model_.fluid().density, model_.setup.backflow));
  for (const Condition* condition : rule.conditions) {
    if (condition->law && side.on(Border::fluid)) add(side, condition->law(context_of(model_, side, Frame::current)));
  }
}

void Surfaces::add_solid_laws(const Side& side, Regime regime) {
  const bool prestress = regime == Regime::prestress;
  const LawContext context = context_of(model_, side, prestress ? Frame::initial : Frame::material);
  for (const Condition* condition : side.rule->conditions) {
    if (condition->law) add(side, condition->law(context), condition->adds);
  }
  if (prestress && side.on(Border::interface) && model_.setup.prestress_pressure) {
    add(side, pressure_law(*model_.setup.prestress_pressure, context));
  }
}

// As in the history's columns, the flow through facets inside the fluid is positive along the axis that they face most.
void Surfaces::add_measure(const Circuit::Measure& measure) {
  const Mesh& mesh = model_.mesh;
  const WeightedPoints& at = model_.tables.trace;
  const std::vector<bool> selected = mesh.select_facets(measure.groups);
  std::vector<std::pair<const Side*, Point>> found;  // with their area vectors
  std::array<double, 4> sums{};  // the inner facets' areas projected along each axis, then the whole area
  for (const PetscInt cell : model_.fluid_cells) {
    for (int f = 0; f < model_.size.facets; ++f) {
      if (!selected[mesh.facets[mesh.cells[cell].facets[f]].group_set] || mesh.section_weight(cell, f) == 0) continue;
      const Side& side = measured_.emplace_back(model_.side_of(cell, f));
      Point area{};
      for (int q = 0; q < at.size(); ++q) {
        area = area +
               side.orientation * at.weights[q] * area_vector(tangents(at, q, side.nodes.data(), mesh.dim), mesh.dim);
      }
      found.emplace_back(&side, area);
      for (int i = 0; i < 3 && side.rule == nullptr; ++i) sums[i] += mesh.section_weight(cell, f) * std::abs(area[i]);
      sums[3] += mesh.section_weight(cell, f) * norm(area);
    }
  }
  reduce_in_place(mesh.comm, sums, MPI_SUM);
  int axis = 0;
  for (int other = 1; other < 3; ++other) axis = sums[other] > (1 + 1e-9) * sums[axis] ? other : axis;
  for (const auto& [side, area] : found) {
    const bool inner = side->rule == nullptr;
    const double weight = mesh.section_weight(side->cell, side->facet);
    if (measure.quantity == Quantity::pressure) {
      add(*side, mean_pressure(measure.name, weight / sums[3]));
    } else if (inner || !side->rule->slip) {
      add(*side, flow_rate(measure.name, !inner ? -1 : area[axis] > 0 ? -weight : weight));
    }
  }
}

SurfaceFacet Surfaces::gather_facet(const LocalState& state, const Load& load) {
  const Side& side = *load.side;
  values_.resize(load.columns.size());
  gather(state.values, load.columns, values_.data());
  gather(state.history, side.displacement, history_.data());
  const bool prestressed = side.region == Region::solid && !model_.prestrain.empty();
  if (prestressed) gather(model_.prestrain, side.displacement, prestrain_.data());
  return {side.nodes.data(), side.orientation, values_.data(), history_.data(),
          prestressed ? prestrain_.data() : nullptr};
}

const std::vector<double>& Surfaces::residual_of(const LocalState& state, const Load& load) {
  kernel_.residual(load.law, gather_facet(state, load), point_in(state.stage), residual_.data());
  return residual_;
}

void Surfaces::add_residual(const LocalState& state, Residual& residual) {
  for (const Load& load : loads_) scatter_add(residual_of(state, load).data(), load.rows, residual.entries);
}

void Surfaces::jacobian(const LocalState& state, PetscInt number, Matrix block) {
  kernel_.jacobian(loads_[number].law, gather_facet(state, loads_[number]), point_in(state.stage), block);
}

Point Surfaces::support_force(const LocalState& state, const std::vector<bool>& group_sets) {
  Point force{};
  for (const Load& load : loads_) {
    if (!load.is_support || !group_sets[load.side->rule->group_set]) continue;
    const std::vector<double>& residual = residual_of(state, load);
    for (int a = 0; a < model_.size.trace_vector; ++a) force[a % model_.size.dim] -= residual[a];
  }
  return force;
}

}  // namespace piola
