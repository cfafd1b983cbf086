#pragma once

#include <vector>

#include "piola/input/case.hpp"
#include "piola/input/case/formula_reader.hpp"
#include "piola/input/case/omissions.hpp"
#include "piola/input/options/option_table.hpp"
#include "piola/input/options/options.hpp"

namespace piola {

// Each topic of a case has a source file with three functions: its options for the parser and -help, their reading
// into the Case, and the defaults that run.opts records. The topics are read in this order.

std::vector<OptionSection> mesh_options();
void read_mesh(const Options& options, Case& setup);
void offer_mesh_defaults(const Case& setup, Omissions& usual);

std::vector<OptionSection> time_options();
void read_time(const Options& options, Case& setup);
void offer_time_defaults(const Case& setup, Omissions& usual);

std::vector<OptionSection> output_options();
void read_output(const Options& options, Case& setup);
void offer_output_defaults(const Case& setup, Omissions& usual);

/// The readers of the solid and the fluid add to `warnings` about options without effect.
std::vector<OptionSection> solid_options();
void read_solids(const Options& options, FormulaReader& formulas, Case& setup, std::vector<std::string>& warnings);
void offer_solid_defaults(const Case& setup, Omissions& usual);

std::vector<OptionSection> fluid_options();
void read_fluid(const Options& options, Case& setup, std::vector<std::string>& warnings);
void offer_fluid_defaults(const Case& setup, Omissions& usual);

std::vector<OptionSection> condition_options();
void read_conditions(const Options& options, FormulaReader& formulas, Case& setup);
void offer_condition_defaults(const Case& setup, Omissions& usual);

/// The definitions and tables, which FormulaReader reads.
std::vector<OptionSection> formula_options();

}  // namespace piola
