#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "piola/system/model.hpp"
#include "piola/system/snapshot.hpp"
#include "piola/system/solution.hpp"

namespace piola {

/// A steady or a transient run. All calls are collective.
class Simulation {
 public:
  /// Called for each new state. It returns false to stop the run.
  using Observer = std::function<bool(const StepReport&)>;

  virtual ~Simulation() = default;

  /// Runs to the end. Throws a solver error that names the cause if it cannot.
  virtual void advance(const Observer& observe) = 0;
  /// The last good state; null if there is none.
  [[nodiscard]] virtual const Solution* solution() const = 0;
  [[nodiscard]] virtual Snapshot snapshot() const = 0;
};

/// Collective. Finds the model's prestress and the first state, which is `start` if there is one.
std::unique_ptr<Simulation> start_simulation(Model& model, const std::optional<Snapshot>& start);

}  // namespace piola
