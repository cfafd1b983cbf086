#include "piola/input/case/time.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/input/case/topics.hpp"
#include "piola/input/options/paths.hpp"
#include "piola/input/text.hpp"
#include "piola/input/values.hpp"

namespace piola {

std::vector<OptionSection> time_options() {
  return {{"Time",
           {{"steady", "", "solve for the steady state, with formulas at t = 0"},
            {"ts_type", "beuler|bdf|alpha", "backward Euler, BDF, or generalised alpha", "beuler"},
            {"ts_bdf_order", "N", "order of -ts_type bdf, 1 or 2", "2"},
            {"ts_alpha_radius", "X", "damping of -ts_type alpha, from 0 (most) to 1 (none)", "0.5"},
            {"ts_dt", "T", "time step"},
            {"ts_max_time", "T", "end time"},
            {"ts_max_steps", "N", "the most steps"},
            {"initial_from", "FILE", "start at t = 0 from a checkpoint of another mesh, order or set of regions"},
            {"max_wall_time", "SECONDS|H:MM:SS", "write a checkpoint and stop after this long"}}}};
}

void read_time(const Options& options, Case& setup) {
  TimeSettings& time = setup.time;
  time.steady = is_switched_on(options.find("steady"));
  const Option* type = options.find("ts_type");
  if (type != nullptr && choice_of(*type) == 1) time.bdf_order = 2;
  if (const Option* option = options.find("ts_bdf_order")) {
    time.bdf_order = std::min(time.bdf_order, static_cast<int>(integer_of(*option, 1, 2)));
    if (type == nullptr || choice_of(*type) == 2) {
      throw option_error(*option, "this has no effect without -ts_type bdf.");
    }
  }
  if (type != nullptr && choice_of(*type) == 2) time.alpha_radius = 0.5;
  if (const Option* option = options.find("ts_alpha_radius")) {
    if (!time.alpha_radius) throw option_error(*option, "this has no effect without -ts_type alpha.");
    time.alpha_radius = number_of(*option, {.least = 0, .most = 1});
  }
  if (const Option* option = options.find("initial_from")) {
    for (const char* other : {"initial_velocity", "initial_solid_velocity", "initial_displacement"}) {
      if (options.find(other) == nullptr) continue;
      throw option_error(*option, fmt::format("this conflicts with -{}. Remove one.", other));
    }
    time.initial_from = named_path(*option);
  }
  if (const Option* option = options.find("ts_dt")) time.step = number_of(*option, above_zero);
  if (const Option* option = options.find("ts_max_time")) time.end = number_of(*option, zero_or_more);
  if (const Option* option = options.find("ts_max_steps")) time.max_steps = integer_of(*option, 0);
  if (time.steady) return;
  if (type != nullptr && time.alpha_radius && setup.scheme == Scheme::conservative) {
    throw option_error(*type,
                       "only BDF can difference the momenta of -scheme conservative. Use -ts_type bdf, or "
                       "-scheme nonconservative.");
  }
  if (time.step == 0) throw input_error("-ts_dt is missing. Give the time step, or -steady for a steady state.");
  if (!time.end && !time.max_steps) throw input_error("The run has no end. Give -ts_max_time or -ts_max_steps.");
}

void offer_time_defaults(const Case& setup, Omissions& usual) {
  if (!setup.time.steady) {
    usual.offer("ts_type", setup.time.alpha_radius ? "alpha" : setup.time.bdf_order == 1 ? "beuler" : "bdf");
    if (setup.time.alpha_radius) usual.offer("ts_alpha_radius", *setup.time.alpha_radius);
    if (setup.time.bdf_order > 1) usual.offer("ts_bdf_order", setup.time.bdf_order);
  }
}

std::string time_text(const TimeSettings& time) {
  if (time.steady) return "steady";
  if (time.alpha_radius)
    return fmt::format("generalised alpha of radius {:g}, step {:g}", *time.alpha_radius, time.step);
  return fmt::format("{}, step {:g}", time.bdf_order == 1 ? "backward Euler" : "BDF2", time.step);
}

}  // namespace piola
