#include "piola/input/case_materials.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "piola/input/option_table.hpp"
#include "piola/input/text.hpp"
#include "piola/input/values.hpp"

namespace piola {
namespace {

/// The options of one material. A region's own come before the general ones.
class Properties {
 public:
  /// `region` is empty for the general ones. With `default_to_one`, no property is required.
  Properties(const Options& options, std::string medium, std::string region, bool default_to_one,
             std::set<std::string>& used)
      : options_(options),
        medium_(std::move(medium)),
        region_(std::move(region)),
        default_to_one_(default_to_one),
        used_(used) {}

  [[nodiscard]] const Option* own(const std::string& property) const { return options_.find(name_of(property)); }

  [[nodiscard]] const Option* find(const std::string& property) const {
    const Option* option = own(property);
    return option != nullptr ? option : options_.find(medium_ + "_" + property);
  }

  double number(const std::string& property, const Range& range, std::optional<double> fallback = {}) const {
    if (const Option* option = find(property)) {
      used_.insert(option->name);
      return number_of(*option, range);
    }
    if (fallback) return *fallback;
    if (default_to_one_ && property != "young" && property != "poisson") return 1;
    throw input_error(
        fmt::format("-{} is missing. The {} needs it; piola -help says what it means.", name_of(property), medium_));
  }

  /// Whether the properties `first` are to be read rather than their alternative, `second`.
  [[nodiscard]] bool prefers(const std::vector<std::string>& first, const std::vector<std::string>& second) const {
    for (const auto look : {&Properties::own, &Properties::find}) {
      const auto any_of = [&](const std::vector<std::string>& properties) -> const Option* {
        for (const std::string& property : properties) {
          if (const Option* option = (this->*look)(property)) return option;
        }
        return nullptr;
      };
      const Option* one = any_of(first);
      const Option* other = any_of(second);
      if (one != nullptr && other != nullptr) {
        throw option_error(
            *other,
            fmt::format("this conflicts with -{}, which sets the same property another way. Remove one.", one->name));
      }
      if (one != nullptr || other != nullptr) return one != nullptr;
    }
    return false;
  }

  template <class Model>
  const Model& model(const std::vector<Model>& models) const {
    const Option* option = find("model");
    return models[option != nullptr ? choice_of(*option) : 0];
  }

  [[nodiscard]] std::vector<double> numbers(const std::vector<ModelParameter>& parameters) const {
    std::vector<double> values;
    values.reserve(parameters.size());
    for (const ModelParameter& parameter : parameters) {
      values.push_back(
          number(parameter.name, {parameter.least, parameter.most, parameter.least_allowed}, parameter.fallback));
    }
    return values;
  }

 private:
  [[nodiscard]] std::string name_of(const std::string& property) const {
    return medium_ + "_" + (region_.empty() ? "" : region_ + "_") + property;
  }

  const Options& options_;
  std::string medium_, region_;
  bool default_to_one_;
  std::set<std::string>& used_;
};

FluidSettings read_fluid(const Properties& properties) {
  FluidSettings fluid;
  fluid.density = properties.number("density", above_zero);
  fluid.viscosity = properties.prefers({"kinematic_viscosity"}, {"viscosity"})
                        ? fluid.density * properties.number("kinematic_viscosity", above_zero)
                        : properties.number("viscosity", above_zero);
  const FluidModel& model = properties.model(fluid_models());
  fluid.model = model.name;
  fluid.viscosity_law = model.make(fluid.viscosity, properties.numbers(model.parameters));
  constexpr double far_shear_rate_squared = 1e100;
  if (fluid.viscosity_law && fluid.viscosity_law->at(far_shear_rate_squared).viscosity < 0) {
    throw option_error(*properties.find("model"),
                       "with these parameters the viscosity turns negative at high shear rates. Check them against "
                       "-fluid_viscosity, its value at rest.");
  }
  return fluid;
}

SolidSettings read_solid(const Properties& properties, bool manufactured) {
  SolidSettings solid;
  solid.density = properties.number("density", above_zero);
  const bool has_lame = manufactured || properties.find("mu") != nullptr || properties.find("lambda") != nullptr;
  if (properties.prefers({"young", "poisson"}, {"mu", "lambda"}) || !has_lame) {
    const double young = properties.number("young", above_zero);
    const double poisson = properties.number("poisson", {-1, 0.5, false, false});
    solid.mu = young / (2 * (1 + poisson));
    solid.lambda = 2 * solid.mu * poisson / (1 - 2 * poisson);
  } else {
    solid.mu = properties.number("mu", above_zero);
    solid.lambda = properties.number("lambda", {.least = -2 * solid.mu / 3, .least_allowed = false});
  }
  const SolidModel& model = properties.model(solid_models());
  solid.model = model.name;
  solid.material = model.make(solid.mu, solid.lambda, properties.numbers(model.parameters));
  return solid;
}

bool gives_elasticity(const Properties& properties) {
  const auto has = [&properties](const char* property) { return properties.find(property) != nullptr; };
  return has("density") && ((has("young") && has("poisson")) || (has("mu") && has("lambda")));
}

/// A model's parameter without the model is a mistake. With another model named, it may be a comparison.
template <class Model>
void note_idle_parameters(const Options& options, const std::string& medium, const std::vector<Model>& models,
                          const std::set<std::string>& used, std::vector<std::string>& warnings) {
  std::set<std::string> seen = used;
  for (const Model& model : models) {
    for (const ModelParameter& parameter : model.parameters) {
      for (const char* region : {"", "<g>_"}) {
        for (const Option& option : options.find_all(fmt::format("{}_{}{}", medium, region, parameter.name))) {
          if (!seen.insert(option.name).second) continue;
          const Failure idle =
              option_error(option, fmt::format("this has no effect without -{}_model {}.", medium, model.name));
          if (options.find(medium + "_model") == nullptr) throw Failure(idle);
          warnings.emplace_back(idle.what());
        }
      }
    }
  }
}

bool sets_material(const Option& option, const std::string& medium) {
  return option.spec != nullptr && option.name.starts_with(medium + "_") && option.name != medium + "_regions" &&
         option.name != medium + "_force" && option.name != medium + "_stabilization";
}

}  // namespace

std::vector<std::string> read_materials(const Options& options, Case& setup) {
  const bool manufactured = setup.manufactured != Manufactured::none;
  std::set<std::string> used;
  std::set<std::string> regions;
  bool has_fluid = manufactured;
  bool has_solid = manufactured;
  for (const Option& option : options.entries()) {
    has_fluid = has_fluid || sets_material(option, "fluid");
    if (!sets_material(option, "solid")) continue;
    has_solid = true;
    if (option.label.empty() || !regions.insert(comparable_name(option.label)).second) continue;
    setup.solids.push_back(read_solid({options, "solid", option.label, manufactured, used}, manufactured));
    setup.solids.back().group = groups_of(option);
  }
  if (has_fluid) setup.fluid = read_fluid({options, "fluid", "", manufactured, used});
  const Properties general(options, "solid", "", manufactured, used);
  if (has_solid && (regions.empty() || gives_elasticity(general)))
    setup.solids.push_back(read_solid(general, manufactured));
  std::vector<std::string> warnings;
  note_idle_parameters(options, "fluid", fluid_models(), used, warnings);
  note_idle_parameters(options, "solid", solid_models(), used, warnings);
  return warnings;
}

}  // namespace piola
