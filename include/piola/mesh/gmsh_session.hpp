#pragma once

#include <functional>
#include <string>

#include "piola/mesh/mesh_file.hpp"

namespace piola {

/// Keeps the Gmsh library alive: silent, on one thread, and deaf to the user's configuration files.
class GmshSession {
 public:
  GmshSession();
  GmshSession(const GmshSession&) = delete;
  GmshSession& operator=(const GmshSession&) = delete;
  ~GmshSession();

  /// Runs calls to Gmsh, and returns the first error that it reports, or nothing.
  [[nodiscard]] std::string attempt(const std::function<void()>& calls) const;

  /// The mesh that Gmsh holds. Throws an input error unless it is made of plane triangles or of tetrahedra.
  [[nodiscard]] MeshFile extract(const std::string& name) const;
};

}  // namespace piola
