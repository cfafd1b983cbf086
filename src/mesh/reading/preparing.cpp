// What -mesh_prepare does.

#include <fmt/core.h>

#include "piola/input/case/topics.hpp"
#include "piola/input/values.hpp"
#include "piola/mesh/reading/prepared.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {

void prepare_mesh(MPI_Comm comm, const MeshSettings& settings, int order) {
  if (is_prepared_mesh(comm, settings.file)) {
    throw input_error(fmt::format("-mesh_prepare: {} is prepared already. Leave the option out to run on it.",
                                  settings.file.filename().string()));
  }
  on_first_rank(comm, [&] {
    std::error_code ignored;
    if (std::filesystem::exists(settings.prepared_file, ignored) &&
        !is_prepared_mesh(MPI_COMM_SELF, settings.prepared_file)) {
      throw input_error(fmt::format("-mesh_prepare {}: that file exists and is no prepared mesh. Give another name.",
                                    settings.prepared_file.string()));
    }
    if (!std::filesystem::is_directory(std::filesystem::absolute(settings.prepared_file).parent_path(), ignored)) {
      throw output_error(fmt::format("-mesh_prepare {}: there is no such folder. Create it, or name another.",
                                     settings.prepared_file.string()));
    }
    const CoarseMesh coarse = read_coarse_mesh(settings, order);
    for (const std::string& notice : coarse.notices) say(comm, "Notice: " + notice);
    write_prepared_mesh(coarse, settings);
    say(comm, fmt::format("{} now holds {} fluid and {} solid cells of order {}. Give it to -mesh.",
                          settings.prepared_file.string(), coarse.shape.region_counts[0], coarse.shape.region_counts[1],
                          coarse.shape.degree));
  });
}

void prepare_mesh(MPI_Comm comm, const Options& options) {
  Case setup;
  read_mesh(options, setup);
  if (const Option* option = options.find("order")) setup.order = static_cast<int>(integer_of(*option, 1, 4));
  prepare_mesh(comm, setup.mesh, setup.order);
}

}  // namespace piola
