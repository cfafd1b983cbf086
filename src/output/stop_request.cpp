#include "piola/output/stop_request.hpp"

#include <atomic>
#include <chrono>

#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

constexpr std::array signals{SIGTERM, SIGUSR1, SIGINT};

/// The last signal received, or 0. MPI's own threads may run the handler.
std::atomic<int> received = 0;

const auto process_start = std::chrono::steady_clock::now();

}  // namespace

StopRequest::StopRequest(MPI_Comm comm, std::optional<double> max_wall_seconds)
    : comm_(comm), max_wall_seconds_(max_wall_seconds) {
  received = 0;
  for (std::size_t index = 0; index < signals.size(); ++index) {
    struct sigaction action {};
    action.sa_handler = [](int signal) { received = signal; };
    action.sa_flags = static_cast<int>(SA_RESTART | (signals[index] == SIGINT ? SA_RESETHAND : 0));
    sigaction(signals[index], &action, &earlier_handlers_[index]);
  }
}

StopRequest::~StopRequest() {
  for (std::size_t index = 0; index < signals.size(); ++index) {
    sigaction(signals[index], &earlier_handlers_[index], nullptr);
  }
}

std::optional<std::string> StopRequest::reason() const {
  std::array<double, 2> state{static_cast<double>(received),
                              std::chrono::duration<double>(std::chrono::steady_clock::now() - process_start).count()};
  reduce_in_place(comm_, state, MPI_MAX);
  const auto [signal, seconds] = state;
  if (signal != 0) return signal == SIGTERM ? "SIGTERM" : signal == SIGUSR1 ? "SIGUSR1" : "SIGINT";
  if (max_wall_seconds_ && seconds >= *max_wall_seconds_) return "-max_wall_time";
  return std::nullopt;
}

}  // namespace piola
