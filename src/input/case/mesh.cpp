#include "piola/input/case/mesh.hpp"

#include <fmt/core.h>

#include "piola/input/case/topics.hpp"
#include "piola/input/text.hpp"
#include "piola/input/values.hpp"

namespace piola {

std::vector<OptionSection> mesh_options() {
  return {{"Mesh",
           {{"mesh", "FILE", "a Gmsh .msh file, a .geo script to mesh, or a prepared .h5 file"},
            {"mesh_size_factor", "X", "multiply a .geo file's cell sizes", "1"},
            {"mesh_refine", "N", "split every cell N times", "0"},
            {"mesh_scale", "X", "multiply the coordinates; probes and formulas use the scaled ones", "1"},
            {"fluid_regions", "GROUPS", "the fluid's cells; or all, or none", "fluid"},
            {"solid_regions", "GROUPS", "the solid's cells; or all, or none", "solid"},
            {"periodic", "on|off", "join the boundaries that the mesh marks as periodic", "on"},
            {"mesh_prepare", "FILE.h5", "only write the checked mesh, in the form that all ranks read in parallel"}}}};
}

void read_mesh(const Options& options, Case& setup) {
  MeshSettings& mesh = setup.mesh;
  const Option* file = options.find("mesh");
  if (file == nullptr)
    throw input_error("-mesh is missing. Name a Gmsh .msh or .geo file, or read a case with -options_file.");
  mesh.file = file->value;
  if (const Option* option = options.find("mesh_size_factor")) mesh.size_factor = number_of(*option, above_zero);
  if (const Option* option = options.find("mesh_refine"))
    mesh.refinements = static_cast<int>(integer_of(*option, 0, 12));
  if (const Option* option = options.find("mesh_scale")) mesh.scale = number_of(*option, above_zero);
  if (const Option* option = options.find("fluid_regions")) mesh.fluid_regions = groups_of(*option);
  if (const Option* option = options.find("solid_regions")) mesh.solid_regions = groups_of(*option);
  if (const Option* option = options.find("periodic")) mesh.periodic = is_switched_on(option);
  if (const Option* option = options.find("mesh_prepare")) {
    mesh.prepared_file = option->value;
    if (mesh.prepared_file.extension() != ".h5") throw option_error(*option, "give a name that ends in .h5.");
  }
}

void offer_mesh_defaults(const Case& setup, Omissions& usual) {
  usual.offer("mesh_size_factor", setup.mesh.size_factor);
  usual.offer("mesh_refine", setup.mesh.refinements);
  usual.offer("mesh_scale", setup.mesh.scale);
  usual.offer("periodic", "on");
}

}  // namespace piola
