#include "piola/system/numbering/lumped.hpp"

#include <algorithm>
#include <map>

#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"
#include "piola/system/model.hpp"
#include "piola/system/numbering/points.hpp"

namespace piola {
namespace {

/// Collective. 1 at the vertices on the solid's boundary that are not clamped, else 0.
PointNumbers moving_solid_vertices(const Model& model) {
  PointNumbers moves = numbers_on_points(model.mesh);
  PointNumbers clamped = moves;
  for (const Side& side : model.sides) {
    const DirichletData* data = side.rule->dirichlet;
    for (int v = 0; v <= model.size.dim && side.region == Region::solid; ++v) {
      if (v == side.facet) continue;
      const PetscInt vertex = model.mesh.cells[side.cell].vertices[v];
      moves[vertex] = 1;
      if (data != nullptr && !data->value && !data->is_partial()) clamped[vertex] = 1;
    }
  }
  combine_on_points(model.mesh, moves, MPI_MAX);
  combine_on_points(model.mesh, clamped, MPI_MAX);
  for (std::size_t point = 0; point < moves.size(); ++point) moves[point] *= 1 - clamped[point];
  return moves;
}

/// Collective. See `list_lumped`. An inlet into a closed fluid is never coupled, since its flow must balance the
/// others'.
bool is_coupled(const Model& model, const Condition& inlet) {
  const bool shares_nodes = model.setup.traces == Traces::continuous;
  const PointNumbers solid_moves = shares_nodes ? moving_solid_vertices(model) : numbers_on_points(model.mesh);
  bool moves = false;
  bool closed = false;
  for (const Side& side : model.sides) {
    if (side.rule->inlet != &inlet) continue;
    moves = moves || (side.rule->slides && model.moving);
    for (int v = 0; v <= model.size.dim; ++v) {
      moves = moves || (v != side.facet && solid_moves[model.mesh.cells[side.cell].vertices[v]] > 0);
    }
    const int chamber = model.chamber_of[side.cell];
    const Regime regime = model.setup.time.steady ? Regime::steady : Regime::transient;
    closed = closed || (chamber >= 0 && model.chambers[chamber].needs_balance(regime));
  }
  const bool uses_circuit = !inlet.inflow->rate.variables().empty();
  if (!on_any_rank(model.mesh.comm, closed)) return uses_circuit || on_any_rank(model.mesh.comm, moves);
  if (!uses_circuit) return false;
  throw input_error(inlet.groups.option +
                    ": the flows of a closed fluid must balance, so they cannot come from a circuit. Give one of its "
                    "boundaries a -bc_pressure_<g>, which may use the circuit too.");
}

/// The magnitude of an equation's derivative with respect to each unknown that it reads, at the initial values. Where
/// one is 0, as behind a closed valve, it is taken at ever larger steps to either side.
std::vector<double> couplings(const LumpedUnknown& unknown, const std::vector<LumpedUnknown>& all, double shift) {
  std::vector<double> values;
  for (const std::string& name : unknown.reads) {
    const auto read = std::ranges::find(all, name, &LumpedUnknown::name);
    values.push_back(read == all.end() ? 0 : read->initial);
  }
  const std::vector<double> history(values.size());
  std::vector<double> gradient(values.size());
  std::vector<double> found(values.size());
  const auto next_step = [](double step) { return step == 0 ? 1e-6 : step > 0 ? -step : -1e3 * step; };
  for (std::size_t j = 0; j < values.size(); ++j) {
    const double start = values[j];
    for (double step = 0; found[j] == 0 && std::abs(step) < 1e13; step = next_step(step)) {
      values[j] = start + step;
      try {
        unknown.residual({values, history, 0, shift}, gradient);
        found[j] = std::abs(gradient[j]);
      } catch (const Failure&) {
        break;  // outside the formula's domain
      }
    }
    values[j] = start;
  }
  return found;
}

}  // namespace

std::vector<LumpedUnknown> list_lumped(const Model& model) {
  std::vector<LumpedUnknown> lumped;
  for (const Condition& condition : model.setup.conditions) {
    lumped.insert(lumped.end(), condition.lumped.begin(), condition.lumped.end());
  }
  const Circuit& circuit = model.setup.circuit;
  for (const Circuit::Measure& measure : circuit.measures) {
    LumpedUnknown& unknown = lumped.emplace_back(LumpedUnknown{measure.name, measure.quantity});
    if (measure.quantity != Quantity::pressure) continue;
    // The facets give its whole equation.
    unknown.residual = [](const LumpedState& /*state*/, std::span<double> gradient) { return gradient[0] = 0; };
  }
  lumped.insert(lumped.end(), circuit.unknowns.begin(), circuit.unknowns.end());
  for (const Condition& condition : model.setup.conditions) {
    if (!condition.inflow || !is_coupled(model, condition)) continue;
    const std::string name = lumped_name(condition.groups, "flow");
    lumped.push_back(unknown_from_formula(name, Quantity::flow_rate, condition.inflow->rate, false));
  }
  for (const Chamber& chamber : model.chambers) {
    if (!chamber.volume.empty()) lumped.push_back({chamber.volume, Quantity::volume});
  }
  return lumped;
}

std::vector<LumpedScale> lumped_scales(const Model& model, double flow_rate, double time, bool steady) {
  // By Quantity. The units of pressure and flow rate have the product 1, as in Units. 0 stands for a unit yet to be
  // found.
  const std::array<double, 4> units{1 / flow_rate, flow_rate, time * flow_rate, 0};
  std::vector<LumpedUnknown> all = model.lumped;
  all.insert(all.end(), model.setup.circuit.loads.begin(), model.setup.circuit.loads.end());
  std::map<std::string, std::size_t> numbers;
  std::vector<double> scales;
  std::vector<std::vector<double>> strengths;
  for (const LumpedUnknown& unknown : all) {
    numbers[unknown.name] = scales.size();
    scales.push_back(units[static_cast<int>(unknown.quantity)]);
    strengths.push_back(couplings(unknown, model.lumped, 1 / time));
  }

  // Scales spread from the known ones, a layer of neighbours at a time.
  for (std::size_t layer = 0; layer < all.size(); ++layer) {
    std::vector<double> caused(all.size());            // the change that a scaled 1 of a neighbour causes
    std::vector<double> needed(all.size(), HUGE_VAL);  // the change that causes a scaled 1 in a neighbour
    for (std::size_t i = 0; i < all.size(); ++i) {
      for (std::size_t r = 1; r < all[i].reads.size(); ++r) {
        const std::size_t j = numbers.at(all[i].reads[r]);
        const double gain = strengths[i][r] / strengths[i][0];
        caused[i] = std::max(caused[i], gain * scales[j]);
        if (gain > 0 && scales[i] > 0) needed[j] = std::min(needed[j], scales[i] / gain);
      }
    }
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (scales[i] > 0) continue;
      scales[i] = std::isinf(needed[i]) ? caused[i] : caused[i] == 0 ? needed[i] : std::sqrt(caused[i] * needed[i]);
    }
  }
  std::ranges::replace(scales, 0.0, 1.0);

  std::vector<LumpedScale> result;
  for (std::size_t i = 0; i < model.lumped.size(); ++i) {
    double largest = 0;
    for (std::size_t r = steady ? 1 : 0; r < all[i].reads.size() && all[i].quantity == Quantity::other; ++r) {
      largest = std::max(largest, strengths[i][r] * scales[numbers.at(all[i].reads[r])]);
    }
    result.push_back({scales[i], largest > 0 ? largest : scales[i]});
  }
  return result;
}

}  // namespace piola
