#pragma once

#include "piola/input/case/formula_reader.hpp"
#include "piola/input/options/option_table.hpp"
#include "piola/input/values.hpp"
#include "piola/physics/materials.hpp"
#include "piola/physics/surface.hpp"

// All that the file of a boundary condition needs; see "Adding a boundary law" in docs/architecture.md.

namespace piola {

/// The configuration in which a load on a surface is given.
enum class Frame : std::uint8_t {
  current,   ///< a fluid's: at current positions, on the current area
  material,  ///< a solid's: at initial positions; a pressure follows the surface, a traction acts on the initial area
  initial    ///< on a body that is taken not to move
};

/// The facet that a law is made for.
struct LawContext {
  Frame frame = Frame::current;
  int dim = 2;
  double viscosity = 0;                         ///< of the fluid there; 0 on a solid
  const ViscosityLaw* viscosity_law = nullptr;  ///< overrides `viscosity`
  /// The values of a formula in the initial coordinates and the mesh's data, by SurfacePoint::number.
  std::function<std::vector<double>(const Formula&)> sample{};

  /// Where given data are evaluated.
  [[nodiscard]] Point position(const SurfacePoint& at) const {
    return frame == Frame::current ? at.initial_position + at.displacement : at.initial_position;
  }
  /// The derivative of `field(position(at))` along `change`, by central differences well inside the facet.
  template <class Field>
  [[nodiscard]] auto change_of(const Field& field, const SurfacePoint& at, const SurfaceState& change) const {
    const double length = frame == Frame::current ? norm(change.displacement) : 0;
    if (length == 0) return decltype(field(Point{})){};
    const double step = 1e-5 * std::pow(norm(at.initial_area), 1.0 / (dim - 1)) / length;
    const Point offset = step * change.displacement;
    return (0.5 / step) * (field(position(at) + offset) - field(position(at) - offset));
  }
};

/// Reads the values of one -bc_ option.
struct ConditionInput {
  const Option& option;
  const Options& options;
  FormulaReader& formulas;
  Case& setup;

  /// The option that qualifies this one, such as -bc_flowrate_<g>_profile for "profile"; null if it is not given.
  [[nodiscard]] const Option* qualifier(const std::string& suffix) const {
    return options.find(option.name + "_" + suffix);
  }
  /// The value split at the commas outside brackets, each part as an option of the same name.
  [[nodiscard]] std::vector<Option> parts() const;
  /// A VECTOR whose components may be `free`.
  [[nodiscard]] DirichletData dirichlet() const;
  /// An EXPR for that quantity which may use the circuit's unknowns. It takes the values of its `variables()`.
  [[nodiscard]] Formula with_circuit(Quantity quantity) const;
};

/// A kind of boundary condition.
struct ConditionType {
  /// Its option, then any qualifiers, such as -bc_flowrate_<g>_profile. A qualifier's name extends the option's, and
  /// its default must be a valid value, since run.opts records it.
  std::vector<OptionSpec> options;
  std::function<Condition(const ConditionInput&)> read;
};

/// The traction -p n, for a formula that takes the values of its `variables()`. No law for the constant 0.
SurfaceLaw pressure_law(const Formula& pressure, const LawContext& facet);

/// The options -ode_NAME, and their reader. Call it after `read_output`, since formulas may use the fluxes.
OptionSection circuit_options();
void read_circuit(const Options& options, FormulaReader& formulas, Case& setup);

}  // namespace piola
