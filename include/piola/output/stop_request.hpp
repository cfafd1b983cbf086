#pragma once

#include <petscsys.h>

#include <array>
#include <csignal>
#include <optional>
#include <string>

namespace piola {

/// While it lives, SIGTERM, SIGUSR1 and SIGINT only ask the run to stop; a second SIGINT ends the process at once.
/// The wall time counts from the start of the process. Only one may exist at a time.
class StopRequest {
 public:
  StopRequest(MPI_Comm comm, std::optional<double> max_wall_seconds);
  StopRequest(const StopRequest&) = delete;
  StopRequest& operator=(const StopRequest&) = delete;
  ~StopRequest();

  /// Collective. "SIGTERM", "SIGUSR1" or "SIGINT" once any rank has had it, or "-max_wall_time" once that has passed.
  [[nodiscard]] std::optional<std::string> reason() const;

 private:
  MPI_Comm comm_;
  std::optional<double> max_wall_seconds_;
  std::array<struct sigaction, 3> earlier_handlers_{};
};

}  // namespace piola
