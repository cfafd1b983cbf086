#pragma once

#include <filesystem>
#include <string>

#include "piola/input/options/option.hpp"

namespace piola {

/// The path in the option's value, from the folder of the file that holds the option. It need not exist.
std::filesystem::path named_path(const Option& option);

/// The same, but a bare name that is not at hand may be that of a shipped file in `folder`, "options" or "meshes".
/// Throws an input error if it is only close to one.
std::filesystem::path named_or_shipped_file(const Option& option, const std::string& folder);

/// Resolves the folders, where .. may pass through a link, but not the last name, whose extension matters.
std::filesystem::path absolute_path(const std::filesystem::path& file);

/// Throws an input error if `option` is a PETSc viewer, such as -log_view :log.txt, whose file cannot be written. PETSc
/// would find that out on rank 0 alone, perhaps after the run. `output_folder` need not exist yet.
void check_viewer_file(const Option& option, const std::filesystem::path& output_folder);

}  // namespace piola
