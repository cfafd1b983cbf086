#include "piola/input/case/solid.hpp"

#include <fmt/core.h>

#include <cassert>
#include <set>

#include "piola/input/case/properties.hpp"
#include "piola/input/case/solid_formulas.hpp"
#include "piola/input/case/topics.hpp"
#include "piola/input/options/option_names.hpp"
#include "piola/input/options/usual_options.hpp"
#include "piola/input/text.hpp"
#include "piola/input/values.hpp"

namespace piola {
namespace {

/// Reads the options of one solid.
class SolidReader {
 public:
  SolidReader(const Options& options, FormulaReader& formulas, Properties properties, bool manufactured)
      : options_(options), formulas_(formulas), properties_(std::move(properties)), manufactured_(manufactured) {}

  SolidSettings read() {
    auto solid = std::make_shared<SolidFormulas>();
    solid->density = parameter("density", above_zero);
    read_elasticity(*solid);
    const SolidModel& model = properties_.model(solid_models());
    assert(model.parameters.size() <= MaterialData::max_parameters);
    for (const ModelParameter& own : model.parameters) {
      solid->parameters.push_back(parameter(own.name, {own.least, own.most, own.least_allowed}, own.fallback));
    }
    if (model.has_fibers) read_fibers(model, *solid);
    solid->law = model.law;
    if (const Option* plane = options_.find("solid_plane"); plane != nullptr && choice_of(*plane) == 1) {
      solid->plane_stress = *plane;
      solid->law = in_plane_stress(solid->law);
    }
    solid->viscosity = parameter("viscosity", zero_or_more, 0);
    if (solid->viscosity.constant != 0) {
      refuse_with_manufactured(solid->viscosity.option);
      solid->law = with_viscosity(solid->law);
    }
    const MaterialData data = solid->constants();
    return {.group = {},
            .density = data.density,
            .mu = data.mu,
            .lambda = data.lambda,
            .material = std::make_shared<SolidMaterial>(solid->law, data.mu, data.lambda, data.parameters),
            .model = model.name,
            .has_fibers = model.has_fibers,
            .formulas = solid};
  }

 private:
  void refuse_with_manufactured(const Option& option) const {
    if (!manufactured_) return;
    throw option_error(option,
                       "this conflicts with -manufactured, whose solid is uniform, isotropic and elastic. Remove one.");
  }

  static void refuse_time(const Option& option, bool varies_in_time) {
    if (varies_in_time) throw option_error(option, "a solid's properties cannot change in time. Remove t.");
  }

  SolidParameter parameter(const std::string& property, const Range& range, std::optional<double> fallback = {}) {
    const Option* option = properties_.take(property);
    if (option == nullptr) return {properties_.number(property, range, fallback)};
    if (parse_number(option->value)) return {number_of(*option, range), {}, *option, range};
    const Formula formula = formulas_.open_scalar(*option, 0);
    refuse_time(*option, formula.varies_in_time());
    if (const std::optional<double> constant = formula.constant_value()) {
      SolidParameter result{*constant, {}, *option, range};
      result.check(*constant);
      return result;
    }
    refuse_with_manufactured(*option);
    return {std::numeric_limits<double>::quiet_NaN(), formula, *option, range};
  }

  void read_elasticity(SolidFormulas& solid) {
    const bool has_lame = manufactured_ || properties_.find("mu") != nullptr || properties_.find("lambda") != nullptr;
    solid.has_young = properties_.prefers({"young", "poisson"}, {"mu", "lambda"}) || !has_lame;
    auto& [first, second] = solid.elasticity;
    first = parameter(solid.has_young ? "young" : "mu", above_zero);
    if (solid.has_young) {
      second = parameter("poisson", {-1, 0.5, false, false});
    } else {
      second = parameter("lambda",
                         first.formula ? Range{} : Range{.least = -2 * first.constant / 3, .least_allowed = false});
    }
  }

  void read_fibers(const SolidModel& model, SolidFormulas& solid) {
    refuse_with_manufactured(*properties_.find("model"));
    if (properties_.prefers({"fiber_angle"}, {"fiber_1", "fiber_2"})) {
      solid.fiber_angle = parameter("fiber_angle", {-90, 90});
      if (const Option* surface = options_.find("solid_fiber_surface")) solid.fiber_surface = groups_of(*surface);
      return;
    }
    for (const char* family : {"fiber_1", "fiber_2"}) {
      const Option* option = properties_.take(family);
      const VectorFormula direction = option != nullptr ? formulas_.open_vector(*option, 0) : VectorFormula{};
      if (!direction.is_zero()) {
        refuse_time(*option, direction.varies_in_time());
        solid.fibers.push_back({direction, *option});
      } else if (solid.fibers.empty()) {
        throw option_error(*properties_.find("model"),
                           fmt::format("{} needs the directions of its fibres. Give -solid_fiber_angle, or a "
                                       "-solid_fiber_1 that is not 0.",
                                       model.name));
      }
    }
  }

  const Options& options_;
  FormulaReader& formulas_;
  Properties properties_;
  bool manufactured_;
};

bool gives_elasticity(const Properties& properties) {
  const auto has = [&properties](const char* property) { return properties.find(property) != nullptr; };
  return has("density") && ((has("young") && has("poisson")) || (has("mu") && has("lambda")));
}

const std::vector<OptionSpec>& fiber_options() {
  static const std::vector<OptionSpec> options{
      {"solid_fiber_1", "VECTOR", "the direction of a family of fibres, of any length"},
      {"solid_fiber_2", "VECTOR", "that of a second family", "none"},
      {"solid_fiber_angle", "EXPR", "instead: two families at this angle, in degrees, from a vessel's circumference"}};
  return options;
}

/// The options that a region may have its own values for.
OptionSection solid_section() {
  OptionSection section = with_models({"Solid",
                                       {{"solid_density", "X", "mass per initial volume"},
                                        {"solid_young", "X", "Young's modulus"},
                                        {"solid_poisson", "X", "Poisson's ratio, above -1 and below 0.5"},
                                        {"solid_mu", "X", "instead of those two: the shear modulus"},
                                        {"solid_lambda", "X", "and Lame's first parameter"},
                                        {"solid_viscosity", "X", "Kelvin-Voigt viscosity, with any law", "0"}}},
                                      "solid_", solid_models(), "stress law");
  for (OptionSpec& spec : section.options) spec.value = spec.value == "X" ? "EXPR" : spec.value;
  section.options.insert(section.options.end(), fiber_options().begin(), fiber_options().end());
  return section;
}

OptionSection solid_region_section() {
  OptionSection section = solid_section();
  for (OptionSpec& spec : section.options) spec.name = replaced(spec.name, "solid_", "solid_<g>_");
  section.role = OptionSection::Role::unlisted;
  return section;
}

void offer_solid(const Case& setup, const SolidSettings& solid, Omissions& usual) {
  usual.offer_model("solid_", solid_models(), solid.model);
  if (setup.manufactured == Manufactured::none) return;
  usual.offer("solid_density", solid.density);
  if (!usual.lacks("solid_young")) return;
  usual.offer("solid_mu", solid.mu);
  usual.offer("solid_lambda", solid.lambda);
}

void read_unloaded_pressure(const Options& options, const FormulaReader& formulas, Case& setup) {
  const Option* option = options.find("unloaded_pressure");
  if (option == nullptr) return;
  for (const char* other : {"prestress_pressure", "manufactured"}) {
    if (options.find(other) == nullptr) continue;
    throw option_error(*option, fmt::format("this conflicts with -{}, which also says what stress the mesh is under. "
                                            "Remove one.",
                                            other));
  }
  if (setup.solids.empty()) throw option_error(*option, "this needs a solid, and none has a material. Remove it.");
  setup.prestress_pressure = formulas.scalar(*option, 0);
  for (SolidSettings& solid : setup.solids) solid.finds_unloaded_shape = true;
}

void note_idle_options(const Options& options, const Case& setup, const std::set<std::string>& used,
                       std::vector<std::string>& warnings) {
  std::vector<SolidModel> models = solid_models();
  for (SolidModel& model : models) {
    if (!model.has_fibers) continue;
    for (const OptionSpec& spec : fiber_options())
      model.parameters.push_back({replaced(spec.name, "solid_", ""), "", {}});
  }
  std::set<std::string> settled = used;
  // A region's own directions leave the general ones unread.
  for (const OptionSpec& spec : fiber_options()) {
    if (has_fibers(setup.solids)) settled.insert(spec.name);
  }
  note_idle_parameters(options, "solid", models, settled, warnings);
  const Option* surface = options.find("solid_fiber_surface");
  const auto has_angle = [](const SolidSettings& solid) { return solid.formulas->fiber_angle.has_value(); };
  if (surface != nullptr && std::ranges::none_of(setup.solids, has_angle)) {
    warnings.emplace_back(option_error(*surface, "this has no effect without fibres at a -solid_fiber_angle.").what());
  }
}

}  // namespace

std::vector<OptionSection> solid_options() {
  return {
      solid_section(),
      {"",
       {{"solid_<g>_young", "X", "one region's own value; likewise for each solid option above"}},
       OptionSection::Role::remark},
      {"",
       {{"solid_fiber_surface", "GROUPS", "the wall's surface that gives the circumference", "the interface"},
        {"solid_plane", "strain|stress", "in 2D: a long body or a thin sheet", "strain"},
        {"unloaded_pressure", "EXPR", "the mesh is the wall under this fluid pressure; find its stress-free shape"}}},
      solid_region_section()};
}

void read_solids(const Options& options, FormulaReader& formulas, Case& setup, std::vector<std::string>& warnings) {
  const bool manufactured = setup.manufactured != Manufactured::none;
  std::set<std::string> used;
  std::set<std::string> regions;
  const auto add_solid = [&](const Properties& properties) {
    setup.solids.push_back(SolidReader(options, formulas, properties, manufactured).read());
    setup.solids.back().number = static_cast<int>(setup.solids.size()) - 1;
  };
  bool has_solid = manufactured;
  for (const Option& option : options.entries()) {
    if (!sets_material(option, "solid")) continue;
    has_solid = true;
    if (option.label.empty() || !regions.insert(comparable_name(option.label)).second) continue;
    add_solid({options, "solid", option.label, manufactured, used});
    setup.solids.back().group = groups_of(option);
  }
  const Properties general(options, "solid", "", manufactured, used);
  if (has_solid && (regions.empty() || gives_elasticity(general))) add_solid(general);
  note_idle_options(options, setup, used, warnings);
  read_unloaded_pressure(options, formulas, setup);
}

void offer_solid_defaults(const Case& setup, Omissions& usual) {
  for (const SolidSettings& solid : setup.solids) offer_solid(setup, solid, usual);
}

}  // namespace piola
