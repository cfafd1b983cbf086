#include "piola/mesh/reading/gmsh_session.hpp"

#include <gmsh.h>

namespace piola {
namespace {

/// Errors are logged, never thrown: an exception inside one of Gmsh's OpenMP loops would end the process.
void restore_session_options() {
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::option::setNumber("General.Verbosity", 1);
  gmsh::option::setNumber("General.AbortOnError", 1);
  for (const char* option :
       {"General.NumThreads", "Mesh.MaxNumThreads1D", "Mesh.MaxNumThreads2D", "Mesh.MaxNumThreads3D"}) {
    gmsh::option::setNumber(option, 1);
  }
}

}  // namespace

GmshSession::GmshSession() {
  gmsh::initialize(0, nullptr, false);
  restore_session_options();
}

GmshSession::~GmshSession() { gmsh::finalize(); }

std::string GmshSession::attempt(const std::function<void()>& calls) const {
  std::string error;
  gmsh::logger::start();
  try {
    calls();
  } catch (const std::string& thrown) {
    error = thrown;
  } catch (const std::exception& thrown) {
    error = thrown.what();
  } catch (...) {
    error = "unknown error";
  }
  std::vector<std::string> log;
  gmsh::logger::get(log);
  gmsh::logger::stop();
  restore_session_options();  // a script may have changed them
  const std::string mark = "Error: ";
  for (const std::string& line : log) {
    if (line.starts_with(mark)) return line.substr(mark.size());
  }
  return error;
}

}  // namespace piola
