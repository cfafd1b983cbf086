#pragma once

#include <functional>
#include <string>

#include "piola/mesh/reading/gmsh_session.hpp"
#include "piola/mesh/reading/mesh_file.hpp"

namespace piola {

/// Whether to read the values of the point or cell data with this name.
using DataChoice = std::function<bool(const std::string& name)>;

/// The mesh that Gmsh holds, as simplices. Throws an input error unless its cells fill a plane area or a volume.
/// Without `wants`, its point and cell data are not looked at.
MeshFile extract_mesh(const GmshSession& session, const std::string& name, const DataChoice& wants = {});

}  // namespace piola
