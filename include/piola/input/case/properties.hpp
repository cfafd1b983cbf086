#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "piola/input/options/option_table.hpp"
#include "piola/input/options/options.hpp"
#include "piola/input/text.hpp"
#include "piola/input/values.hpp"
#include "piola/physics/materials.hpp"

namespace piola {

/// The options of one material. A region's own, such as -solid_wall_young, override the general ones.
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

  /// As `find`, and marks the option as used.
  [[nodiscard]] const Option* take(const std::string& property) const {
    const Option* option = find(property);
    if (option != nullptr) used_.insert(option->name);
    return option;
  }

  double number(const std::string& property, const Range& range, std::optional<double> fallback = {}) const {
    if (const Option* option = take(property)) return number_of(*option, range);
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

/// Adds the option that chooses among `models`, and those of their parameters.
template <class Model>
OptionSection with_models(OptionSection section, const std::string& prefix, const std::vector<Model>& models,
                          const std::string& meaning) {
  std::vector<std::string> names;
  names.reserve(models.size());
  for (const Model& model : models) names.push_back(model.name);
  section.options.push_back({prefix + "model", joined(names, "|"), meaning, names.front()});
  for (const Model& model : models) {
    for (const ModelParameter& parameter : model.parameters) {
      const std::string name = prefix + parameter.name;
      if (std::ranges::count(section.options, name, &OptionSpec::name) > 0) continue;
      section.options.push_back({name, "X", model.name + ": " + parameter.meaning,
                                 parameter.fallback ? fmt::format("{}", *parameter.fallback) : ""});
    }
  }
  return section;
}

/// Reports parameters of models that are not in use. That is an error if no model is named. Otherwise it is a warning,
/// since the user may be comparing models with one option file.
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

/// Whether an option gives a material property of the medium, "fluid" or "solid".
inline bool sets_material(const Option& option, const std::string& medium) {
  return option.spec != nullptr && option.name.starts_with(medium + "_") && option.name != medium + "_regions" &&
         option.name != medium + "_force" && option.name != medium + "_stabilization";
}

}  // namespace piola
