#include "piola/input/case/output.hpp"

#include <fmt/core.h>

#include "piola/input/case/topics.hpp"
#include "piola/input/text.hpp"
#include "piola/input/values.hpp"

namespace piola {

std::vector<OptionSection> output_options() {
  return {{"Output",
           {{"output_dir", "DIR", "where results go", "output"},
            {"output_interval", "N", "write fields every N steps; 0 for none", "about 100 frames"},
            {"probe_NAME", "X,Y[,Z]", "record a material point of the solid, or a fixed point in the fluid"},
            {"force_NAME", "GROUPS", "record the fluid's force on them"},
            {"flux_NAME", "GROUPS", "record the outward flow rate and the mean pressure"},
            {"wall_shear", "GROUPS", "write the wall shear stress and its time averages on them"},
            {"wall_shear_start", "T", "the time at which the averages begin", "0"},
            {"checkpoint_interval", "N", "write a checkpoint every N steps", "every ten minutes"},
            {"restart", "FILE|latest", "resume from a checkpoint"}}}};
}

void read_output(const Options& options, Case& setup) {
  OutputSettings& output = setup.output;
  if (const Option* option = options.find("output_dir")) output.directory = option->value;
  if (const Option* option = options.find("output_interval")) output.interval = integer_of(*option, 0);
  if (const Option* option = options.find("checkpoint_interval")) output.checkpoint_interval = integer_of(*option, 0);
  if (const Option* option = options.find("max_wall_time")) output.max_wall_seconds = seconds_of(*option);
  if (const Option* option = options.find("restart")) {
    output.restart_latest = option->value == "latest";
    if (!output.restart_latest) output.restart_file = option->value;
  }
  if (const Option* option = options.find("wall_shear")) output.wall_shear = groups_of(*option);
  if (const Option* option = options.find("wall_shear_start")) {
    output.wall_shear_start = number_of(*option, zero_or_more);
    if (!output.wall_shear) throw option_error(*option, "this has no effect without -wall_shear GROUPS.");
  }
  for (const Option& option : options.find_all("probe_NAME"))
    output.probes.push_back({option.label, numbers_of(option, 2, 3)});
  for (const Option& option : options.find_all("force_NAME"))
    output.forces.push_back({option.label, groups_of(option)});
  for (const Option& option : options.find_all("flux_NAME")) output.fluxes.push_back({option.label, groups_of(option)});
}

void offer_output_defaults(const Case& setup, Omissions& usual) {
  if (setup.output.wall_shear) usual.offer("wall_shear_start", setup.output.wall_shear_start);
}

}  // namespace piola
