#pragma once

#include <functional>
#include <string>

namespace piola {

/// Initialises and finalises the Gmsh library: no output, one thread, and none of the user's configuration files.
class GmshSession {
 public:
  GmshSession();
  GmshSession(const GmshSession&) = delete;
  GmshSession& operator=(const GmshSession&) = delete;
  ~GmshSession();

  /// Runs calls to Gmsh, and returns the first error that it reports, or nothing.
  [[nodiscard]] std::string attempt(const std::function<void()>& calls) const;
};

}  // namespace piola
