#pragma once

#include <stdexcept>
#include <string>

namespace piola {

/// The program's exit statuses.
enum class Status { finished = 0, bad_input = 2, solver_failed = 3, output_failed = 4 };

/// A failure that ends the run. Its message gives the cause and the way out.
class Failure : public std::runtime_error {
 public:
  Failure(Status status, const std::string& message) : std::runtime_error(message), status_(status) {}
  [[nodiscard]] Status status() const { return status_; }

 private:
  Status status_;
};

inline Failure input_error(const std::string& message) { return {Status::bad_input, message}; }
inline Failure solver_error(const std::string& message) { return {Status::solver_failed, message}; }
inline Failure output_error(const std::string& message) { return {Status::output_failed, message}; }

/// The Failure for an allocation that failed.
Failure out_of_memory();

/// Call it in a catch block. The exception as a Failure; any other kind of exception gets Status::solver_failed.
Failure current_failure();

}  // namespace piola
