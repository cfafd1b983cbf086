#include "piola/input/case/time.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/input/case/topics.hpp"
#include "piola/input/text.hpp"
#include "piola/input/values.hpp"

namespace piola {

std::vector<OptionSection> time_options() {
  return {{"Time",
           {{"steady", "", "solve for the steady state, with formulas at t = 0"},
            {"ts_type", "beuler|bdf", "backward Euler, or BDF", "beuler"},
            {"ts_bdf_order", "N", "order of -ts_type bdf, 1 or 2", "2"},
            {"ts_dt", "T", "time step"},
            {"ts_max_time", "T", "end time"},
            {"ts_max_steps", "N", "the most steps"},
            {"max_wall_time", "SECONDS|H:MM:SS", "write a checkpoint and stop after this long"}}}};
}

void read_time(const Options& options, Case& setup) {
  TimeSettings& time = setup.time;
  time.steady = is_switched_on(options.find("steady"));
  const Option* type = options.find("ts_type");
  if (type != nullptr && choice_of(*type) == 1) time.bdf_order = 2;
  if (const Option* option = options.find("ts_bdf_order")) {
    time.bdf_order = std::min(time.bdf_order, static_cast<int>(integer_of(*option, 1, 2)));
    if (type == nullptr) throw option_error(*option, "this has no effect without -ts_type bdf.");
  }
  if (const Option* option = options.find("ts_dt")) time.step = number_of(*option, above_zero);
  if (const Option* option = options.find("ts_max_time")) time.end = number_of(*option, zero_or_more);
  if (const Option* option = options.find("ts_max_steps")) time.max_steps = integer_of(*option, 0);
  if (time.steady) return;
  if (time.step == 0) throw input_error("-ts_dt is missing. Give the time step, or -steady for a steady state.");
  if (!time.end && !time.max_steps) throw input_error("The run has no end. Give -ts_max_time or -ts_max_steps.");
}

void offer_time_defaults(const Case& setup, Omissions& usual) {
  if (!setup.time.steady) {
    usual.offer("ts_type", setup.time.bdf_order == 1 ? "beuler" : "bdf");
    if (setup.time.bdf_order > 1) usual.offer("ts_bdf_order", setup.time.bdf_order);
  }
}

std::string time_text(const TimeSettings& time) {
  if (time.steady) return "steady";
  return fmt::format("{}, step {:g}", time.bdf_order == 1 ? "backward Euler" : "BDF2", time.step);
}

}  // namespace piola
