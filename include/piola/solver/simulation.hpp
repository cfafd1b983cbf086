#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>

#include "piola/system/model.hpp"
#include "piola/system/states/snapshot.hpp"
#include "piola/system/states/solution.hpp"

namespace piola {

/// Collective. Whether the run has been told to stop.
using StopRequested = std::function<bool()>;

/// Thrown on all ranks by a solve without time steps that was told to stop. Its text is a clause on how far it came.
struct Interrupted : std::runtime_error {
  using std::runtime_error::runtime_error;
};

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

/// Collective. Finds the model's prestress and the first state, which is `start` if there is one, or else is
/// taken from `earlier` if there is that.
std::unique_ptr<Simulation> start_simulation(Model& model, const std::optional<Snapshot>& start,
                                             const StopRequested& stop_requested = {},
                                             const std::optional<EarlierState>& earlier = {});

}  // namespace piola
