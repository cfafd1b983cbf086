#pragma once

#include <filesystem>
#include <string>

namespace piola {

/// Throws an input error if a list in an ASCII mesh is longer than its count says: Gmsh would drop the rest unnoticed.
void check_list_counts(const std::filesystem::path& mesh, const std::string& name);

/// Throws an input error for a script that Gmsh would run only in part, or that would end the whole process.
void check_script(const std::filesystem::path& script);

}  // namespace piola
