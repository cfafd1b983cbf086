#include "piola/input/case/output.hpp"

#include <fmt/core.h>

#include <cmath>

#include "piola/input/case/topics.hpp"
#include "piola/input/text.hpp"
#include "piola/input/values.hpp"

namespace piola {
namespace {

void read_frames(const Options& options, OutputSettings& output) {
  if (const Option* option = options.find("output_interval")) output.interval = integer_of(*option, 0);
  if (const Option* option = options.find("output_fields")) output.fields = split_at(lower_case(option->value), ',');
  if (const Option* option = options.find("output_precision")) output.single_precision = choice_of(*option) == 0;
  if (const Option* option = options.find("output_format"))
    output.format = static_cast<FrameFormat>(choice_of(*option));
}

void read_cycles(const Options& options, Case& setup) {
  OutputSettings& output = setup.output;
  if (const Option* option = options.find("cycle_period")) {
    const double period = number_of(*option, above_zero);
    // A steady run ignores the options of time, so that one file serves both.
    if (!setup.time.steady) output.cycle_period = period;
    if (!setup.time.steady && period < 2 * setup.time.step) {
      throw option_error(*option, "a cycle takes at least two steps. Give the period as a time, or reduce -ts_dt.");
    }
  }
  if (const Option* option = options.find("cycle_rtol")) {
    output.cycle_rtol = number_of(*option, above_zero);
    if (options.find("cycle_period") == nullptr)
      throw option_error(*option, "this has no effect without -cycle_period T.");
  }
  output.wall_shear_by_cycle = output.cycle_period && options.find("wall_shear_start") == nullptr;
}

void read_torques(const Options& options, Case& setup) {
  require_base_options(options, "torque_NAME_about", "torque_");
  for (const Option& option : options.find_all("torque_NAME")) {
    SurfaceRequest& torque = setup.output.torques.emplace_back(SurfaceRequest{option.label, groups_of(option)});
    if (const Option* about = options.find(option.name + "_about")) {
      torque.about = numbers_of(*about, 2, 3);
      setup.vector_lengths.emplace_back("-" + about->name, static_cast<int>(torque.about.size()));
    }
  }
}

double memory_limit_of(const Option& option) {
  if (lower_case(option.value) == "none") return HUGE_VAL;
  const double gigabytes = parse_number(option.value).value_or(0);
  if (gigabytes <= 0) throw option_error(option, "give a number of gigabytes above 0, without a unit, or none.");
  return 1e9 * gigabytes;
}

}  // namespace

std::vector<OptionSection> output_options() {
  return {{"Output",
           {{"output_dir", "DIR", "where results go", "output"},
            {"output_interval", "N", "write fields every N steps; 0 for none", "about 100 frames"},
            {"output_fields", "LIST", "the fields of a frame, or all", "all but strain and principal_stress"},
            {"output_precision", "single|double", "of the numbers in frames", "double"},
            {"output_format", "xdmf|vtkhdf", "of the frames; ParaView reads vtkhdf in parallel", "xdmf"},
            {"probe_NAME", "X,Y[,Z]", "record a material point of the solid, or a fixed point in the fluid"},
            {"force_NAME", "GROUPS", "record the fluid's force on them"},
            {"torque_NAME", "GROUPS", "record the moment of the fluid's force on them"},
            {"torque_NAME_about", "X,Y[,Z]", "the fixed point that it is taken about", "the origin"},
            {"reaction_NAME", "GROUPS", "record the force of the supports there on the solid"},
            {"flux_NAME", "GROUPS", "record the outward flow rate and the mean pressure"},
            {"wall_shear", "GROUPS", "write the wall shear stress and its time averages on them"},
            {"wall_shear_start", "T", "the time at which the averages begin", "0, or each cycle anew"},
            {"cycle_period", "T", "record how much the fields change from one cycle to the next"},
            {"cycle_rtol", "X", "end the run once that relative change is below X", "never"},
            {"checkpoint_interval", "N", "write a checkpoint every N steps", "every ten minutes"},
            {"restart", "FILE|latest", "resume from a checkpoint"},
            {"memory_limit", "GB|none", "refuse a case that needs more, over all ranks", "the memory at hand"}}}};
}

void read_output(const Options& options, Case& setup) {
  OutputSettings& output = setup.output;
  if (const Option* option = options.find("output_dir")) output.directory = option->value;
  read_frames(options, output);
  read_cycles(options, setup);
  read_torques(options, setup);
  if (const Option* option = options.find("memory_limit")) output.memory_limit = memory_limit_of(*option);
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
  for (const Option& option : options.find_all("reaction_NAME")) {
    output.reactions.push_back({option.label, groups_of(option)});
  }
  for (const Option& option : options.find_all("flux_NAME")) output.fluxes.push_back({option.label, groups_of(option)});
}

void offer_output_defaults(const Case& setup, Omissions& usual) {
  if (setup.output.wall_shear && !setup.output.wall_shear_by_cycle)
    usual.offer("wall_shear_start", setup.output.wall_shear_start);
}

}  // namespace piola
