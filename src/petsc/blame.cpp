#include "piola/petsc/blame.hpp"

#include <fmt/core.h>
#include <petscsys.h>

#include <algorithm>

namespace piola {
namespace {

PetscOptionList& user_options() {
  static PetscOptionList options;
  return options;
}

bool mentions(const std::string& text, const char* part) { return text.find(part) != std::string::npos; }

/// The user's options as a message lists them. Without `with_reports`, those that only print or log are left out.
std::string listed_options(bool with_reports) {
  constexpr std::size_t longest = 200;
  std::string text;
  for (const auto& [name, value] : user_options()) {
    const bool only_reports = mentions(name, "monitor") || mentions(name, "view") ||
                              mentions(name, "converged_reason") || name.starts_with("log_") ||
                              name.starts_with("options_") || name == "info";
    if (name == "skip_petscrc" || (only_reports && !with_reports)) continue;
    if (text.size() > longest) return text + " ...";
    text += fmt::format("{}-{}{}{}", text.empty() ? "" : " ", name, value.empty() ? "" : " ", value);
  }
  return text;
}

/// Whether the error says that a method, or a combination of methods, is not available. During set-up PETSc also
/// reports that as a wrong argument; later, a wrong argument is a mistake in the calling code.
bool refuses_a_method(int code, bool is_setting_up) {
  const bool names_argument = code == PETSC_ERR_ARG_OUTOFRANGE || code == PETSC_ERR_ARG_WRONG ||
                              code == PETSC_ERR_ARG_INCOMP || code == PETSC_ERR_ARG_WRONGSTATE;
  return code == PETSC_ERR_ARG_UNKNOWN_TYPE || code == PETSC_ERR_SUP || code == PETSC_ERR_USER ||
         code == PETSC_ERR_USER_INPUT || code == PETSC_ERR_MISSING_FACTOR || (is_setting_up && names_argument);
}

}  // namespace

void note_user_options(const PetscOptionList& options) { user_options() = options; }

Failure petsc_failure(int code, const std::string& message, const std::vector<std::string>& calls) {
  if (code == PETSC_ERR_MEM) return out_of_memory();
  const std::string words =
      calls.empty() ? fmt::format("error {}", code) : fmt::format("{} (in {})", message, calls.front());
  if (code == PETSC_ERR_FILE_OPEN || code == PETSC_ERR_FILE_WRITE) {
    return output_error(fmt::format("PETSc could not write a file: {}. Check the paths of its viewers.", words));
  }
  const auto came_through = [&calls](std::initializer_list<const char*> parts) {
    return std::ranges::any_of(calls, [&](const std::string& call) {
      return std::ranges::any_of(parts, [&](const char* part) { return mentions(call, part); });
    });
  };
  const bool was_reading = came_through({"FromOptions", "PetscOptions", "PetscInitialize"});
  const std::string suspects = listed_options(was_reading || came_through({"View", "Monitor"}));
  const bool is_setting_up = came_through({"PCSetUp", "KSPSetUp", "SNESSetUp", "TSSetUp"});
  if (!suspects.empty() && (was_reading || refuses_a_method(code, is_setting_up))) {
    return input_error(
        fmt::format("PETSc refuses its options: {}. Check those that it was given: {}", words, suspects));
  }
  if (code == PETSC_ERR_ARG_UNKNOWN_TYPE || code == PETSC_ERR_MISSING_FACTOR) {
    return solver_error(
        fmt::format("This PETSc lacks a method that Piola chose: {}. Use a PETSc with the packages that "
                    "install.md lists, or choose another solver.",
                    words));
  }
  return solver_error(fmt::format(
      "PETSc failed with error {}: {}{}. This is probably a fault in Piola or PETSc, not in the case; please report it "
      "with run.opts.{}",
      code, calls.empty() ? "no reason given" : words, calls.size() > 1 ? ", called by " + calls.back() : "",
      suspects.empty() ? "" : " The run may succeed without " + suspects));
}

}  // namespace piola
