#pragma once

#include <fmt/core.h>

#include <algorithm>

#include "piola/input/options/options.hpp"
#include "piola/physics/materials.hpp"

namespace piola {

/// Collects the defaults that run.opts records: `offer` keeps a value unless the user gave that option.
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

}  // namespace piola
