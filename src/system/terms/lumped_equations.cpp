#include "piola/system/terms/lumped_equations.hpp"

namespace piola {

LumpedEquations::LumpedEquations(const Model& model) {
  for (const LumpedUnknown& unknown : model.lumped) {
    if (model.lumped_index(unknown.name) >= model.layout.state_count()) continue;
    Equation& equation = equations_.emplace_back(Equation{&unknown, {}});
    for (const std::string& name : unknown.reads) equation.reads.push_back(model.lumped_index(name));
  }
}

double LumpedEquations::evaluate(const Equation& equation, const LocalState& state, std::span<double> gradient) {
  std::vector<double> values(gradient.size());
  std::vector<double> history(gradient.size());
  gather(state.values, equation.reads, values.data());
  gather(state.history, equation.reads, history.data());
  return equation.unknown->residual({values, history, state.stage.time, state.stage.shift, state.stage.load}, gradient);
}

void LumpedEquations::add_residual(const LocalState& state, Residual& residual) {
  for (const Equation& equation : equations_) {
    std::vector<double> gradient(equation.reads.size());
    residual.entries[equation.reads[0]] += evaluate(equation, state, gradient);
  }
}

void LumpedEquations::jacobian(const LocalState& state, PetscInt number, Matrix block) {
  evaluate(equations_[number], state, {block.data, equations_[number].reads.size()});
}

}  // namespace piola
