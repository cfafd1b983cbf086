#include "piola/petsc/session.hpp"

#include <dlfcn.h>

#include <cstdlib>
#include <optional>

#include "piola/petsc/blame.hpp"
#include "piola/petsc/check.hpp"

namespace piola {
namespace {

/// Ranks already fill the cores, so OpenBLAS gets one thread unless the user has chosen.
void limit_blas_threads() {
  if (std::getenv("OPENBLAS_NUM_THREADS") != nullptr || std::getenv("OMP_NUM_THREADS") != nullptr) return;
  if (void* set_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads")) {
    reinterpret_cast<void (*)(int)>(set_threads)(1);
  }
}

/// With threads, Scotch's parts differ from run to run, and PT-Scotch 7 can deadlock where PCBDDC calls it.
void limit_scotch_threads() { setenv("SCOTCH_PTHREAD_NUMBER", "1", 0); }

/// Takes a variable out of the environment while it lives.
class HiddenVariable {
 public:
  explicit HiddenVariable(const char* name) : name_(name) {
    if (const char* value = std::getenv(name)) value_ = value;
    unsetenv(name);
  }
  HiddenVariable(const HiddenVariable&) = delete;
  HiddenVariable& operator=(const HiddenVariable&) = delete;
  ~HiddenVariable() {
    if (value_) setenv(name_, value_->c_str(), 1);
  }

 private:
  const char* name_;
  std::optional<std::string> value_;
};

/// Starts PETSc with a command line, which it keeps pointing to.
void initialize_petsc(std::vector<std::string> words) {
  static std::vector<std::string> kept;
  static std::vector<char*> pointers;
  kept = std::move(words);
  pointers.assign(kept.size() + 1, nullptr);
  for (std::size_t i = 0; i < kept.size(); ++i) pointers[i] = kept[i].data();
  int count = static_cast<int>(kept.size());
  char** arguments = pointers.data();
  const HiddenVariable plain("PETSC_OPTIONS");
  const HiddenVariable yaml("PETSC_OPTIONS_YAML");
  check(PetscInitialize(&count, &arguments, nullptr, nullptr));
}

}  // namespace

MpiSession::MpiSession() {
  int running = 0;
  MPI_Initialized(&running);
  started_here_ = running == 0;
  if (started_here_) MPI_Init(nullptr, nullptr);
}

MpiSession::~MpiSession() {
  if (started_here_) MPI_Finalize();
}

Session::Session(const PetscOptionList& options) {
  limit_blas_threads();
  limit_scotch_threads();
  capture_petsc_errors();
  note_user_options(options);
  std::vector<std::string> words{"piola", "-skip_petscrc"};
  check(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
  for (const auto& [name, value] : options) {
    if (name.starts_with("options_monitor")) {  // PETSc takes these from its command line alone
      words.insert(words.end(), {"-" + name, value.empty() ? "true" : value});
    } else if (name != "skip_petscrc") {
      check(PetscOptionsSetValue(nullptr, ("-" + name).c_str(), value.empty() ? nullptr : value.c_str()));
    }
  }
  initialize_petsc(std::move(words));
}

Session::~Session() { static_cast<void>(PetscFinalize()); }

}  // namespace piola
