// The validated case, and the reference that describes its options.

#include <fmt/core.h>

#include <set>

#include "piola/input/formulas/formula_scope.hpp"
#include "piola/input/options/option_table.hpp"
#include "piola/input/text.hpp"
#include "support.hpp"

namespace piola::input_test {
namespace {

const std::string transient = "-mesh a.msh -ts_dt 0.1 -ts_max_time 2 ";
const std::string fluid = "-fluid_density 2 -fluid_viscosity 3 ";
const std::string solid = "-solid_density 1 -solid_young 5.6e6 -solid_poisson 0.4 ";

Case bare_case(const std::string& text) { return read_case(MPI_COMM_WORLD, options_in(text)); }
Case case_with(const std::string& text) { return bare_case(transient + fluid + solid + "\n" + text); }

std::vector<std::string> names_in(const std::optional<GroupNames>& groups) {
  return groups.value_or(GroupNames{}).names;
}

TEST(Case, DefaultsAreThoseOfTheManual) {
  const Case setup = case_with("");
  EXPECT_EQ(setup.order, 2);
  EXPECT_EQ(setup.stabilization, 12);
  EXPECT_EQ(setup.scheme, Scheme::nonconservative);
  EXPECT_EQ(setup.mesh_model, MeshModel::elastic);
  EXPECT_EQ(setup.mesh_weight({}, 4, 1), 0.25);
  EXPECT_EQ(setup.time.bdf_order, 1);
  EXPECT_EQ(setup.solids.at(0).model, "linear");
  EXPECT_EQ(setup.output.directory, "output");
  EXPECT_FALSE(setup.mesh_slide || setup.shape_derivatives || setup.output.interval || setup.time.steady);
}

TEST(Case, OptionsReachTheirFields) {
  const Case setup = case_with(
      "-order 3 -scheme D -ts_type BDF -ts_max_steps 1e3 -max_wall_time 1:02:03 -ale_model Harmonic -check\n"
      "-ale_slide inlet, left outlet -shape_derivatives off -probe_Tip (0.6, \u22120.2) -force_body cylinder,7");
  EXPECT_EQ(setup.stabilization, 16);
  EXPECT_EQ(setup.scheme, Scheme::conservative);
  EXPECT_EQ(setup.time.bdf_order, 2);
  EXPECT_EQ(setup.time.max_steps, 1000);
  EXPECT_EQ(setup.output.max_wall_seconds, 3723);
  EXPECT_EQ(setup.mesh_model, MeshModel::harmonic);
  EXPECT_TRUE(setup.check_only);
  EXPECT_EQ(names_in(setup.mesh_slide), split_at("inlet|left outlet", '|'));
  EXPECT_EQ(setup.shape_derivatives, false);
  EXPECT_EQ(case_with("-shape_derivatives on").shape_derivatives, true);
  EXPECT_EQ(setup.output.probes.at(0).name, "Tip");
  EXPECT_EQ(setup.output.probes.at(0).position, (std::vector{0.6, -0.2}));
  EXPECT_EQ(setup.output.forces.at(0).groups.names, split_at("cylinder|7", '|'));
}

TEST(Case, ConditionsKeepTheirOrderAndData) {
  const Case setup = case_with(
      "-bc_flowrate_in_1 2*t -bc_flowrate_in_1_profile flat -bc_windkessel_out 1,2,3 -bc_support_wall 4,5\n"
      "-bc_traction_end x, -y");
  ASSERT_EQ(setup.conditions.size(), 4);
  EXPECT_EQ(setup.conditions[0].groups.names.at(0), "in_1");
  EXPECT_EQ(setup.conditions[0].inflow->rate({}, 3), 6);
  EXPECT_EQ(setup.conditions[0].inflow->profile, Inflow::Profile::flat);
  EXPECT_EQ(setup.conditions[1].lumped.at(1).name, "out.capacitor");
  EXPECT_EQ(setup.conditions[2].type, "bc_support_<g>");
  EXPECT_EQ(setup.conditions[3].type, "bc_traction_<g>");
}

TEST(Case, ARegionsOwnPropertiesComeBeforeTheGeneralOnes) {
  const Case setup =
      case_with("-solid_plaque_young 2.8e6 -solid_stent_mu 7 -solid_stent_lambda 8 -solid_stent_model stvk");
  ASSERT_EQ(setup.solids.size(), 3);
  EXPECT_EQ(names_in(setup.solids[0].group), std::vector<std::string>{"plaque"});
  EXPECT_NEAR(setup.solids[0].mu, 1e6, 1e-6);
  EXPECT_EQ(setup.solids[1].lambda, 8);
  EXPECT_EQ(setup.solids[1].model, "stvk");
  EXPECT_FALSE(setup.solids[2].group);
  // Turek and Hron give both pairs of constants for FSI3.
  EXPECT_NEAR(setup.solids[2].mu, 2e6, 1e-6);
  EXPECT_NEAR(setup.solids[2].lambda, 8e6, 1e-6);
  const Case flow = bare_case(transient + "-fluid_density 1000 -fluid_kinematic_viscosity 2e-3");
  EXPECT_DOUBLE_EQ(flow.fluid.value_or(FluidSettings{}).viscosity, 2);
}

TEST(Case, AnImpossibleParameterIsRefusedByName) {
  const std::string carreau = " -fluid_model carreau_yasuda -fluid_relaxation_time 1 -fluid_power_index 0.5 ";
  const auto refuse = [](const std::string& context, const std::string& options) {
    for (const std::string& option : split_at(options, '|'))
      expect_refusals(bare_case, {{fmt::format("{}{}\n{}", transient, context, option), "a.opts:2: " + option + ": "}});
  };
  refuse(fluid + solid,
         "-fluid_density 0|-fluid_viscosity -1|-fluid_density 1,5|-fluid_density nan|-fluid_density 1e999|"
         "-fluid_density 1000 kg|-solid_density -1|-solid_young 0|-solid_poisson 0.5|-solid_poisson -1|"
         "-solid_wall_poisson 0.7|-order 0|-order 5|-order 1.5|-mesh_size_factor 0|-mesh_refine -1|-mesh_refine 13|"
         "-mesh_scale -1|-stabilization 0|-upwind -1|-backflow -1|-ale_weight 0|-ale_weight t|-ts_dt 0|"
         "-ts_max_time -1|-ts_max_steps 1e10|-ts_bdf_order 3|-ts_type rk|-max_wall_time 1:30|-max_wall_time 0|"
         "-output_interval -1|-checkpoint_interval 0.5|-bc_windkessel_a 1,-1,1|-bc_windkessel_a -1,1,1|"
         "-bc_windkessel_a 1,1,0|-bc_windkessel_a 1,1|-bc_support_a -1,0|-bc_support_a 1,-1|-bc_flowrate_a x|"
         "-probe_a 1|-probe_a 0.6 0.2|-bc_wall a,,b|-steady maybe|-shape_derivatives maybe");
  refuse("-solid_density 1 -solid_mu 3 -solid_lambda 1", "-solid_mu 0|-solid_lambda -2");
  refuse(solid + "-solid_model mooney_rivlin", "-solid_mooney_fraction 1.5|-solid_mooney_fraction -0.1");
  refuse(fluid + carreau,
         "-fluid_relaxation_time -1|-fluid_power_index 0|-fluid_yasuda_exponent 0|-fluid_viscosity_infinity -1");
  EXPECT_NO_THROW(case_with(carreau + "-fluid_viscosity_infinity 4"));
  expect_refusals(case_with, {{carreau + "-fluid_viscosity_infinity 4 -fluid_power_index 2", "turns negative"}});
}

TEST(Case, WhatIsMissingIsNamed) {
  expect_refusals(bare_case,
                  {{"-steady", "-mesh is missing"},
                   {"-mesh a.msh", "-ts_dt is missing"},
                   {"-mesh a.msh -ts_dt 1", "Give -ts_max_time or -ts_max_steps"},
                   {transient + "-fluid_density 1", "-fluid_viscosity is missing"},
                   {transient + "-solid_density 1 -solid_mu 1", "-solid_lambda is missing"},
                   {transient + "-solid_a_young 1 -solid_poisson 0", "-solid_a_density is missing"},
                   {transient + fluid + "-fluid_model carreau-yasuda", "-fluid_relaxation_time is missing"}});
}

TEST(Case, OptionsThatConflictOrDoNothingAreRefused) {
  expect_refusals(case_with, {{"-solid_mu 1", "conflicts with -solid_young"},
                              {"-fluid_kinematic_viscosity 1", "conflicts with -fluid_kinematic_viscosity"},
                              {"-manufactured paper -bc_wall top", "-bc_wall top: this conflicts with -manufactured"},
                              {"-manufactured paper -solid_flag_density 2", "this conflicts with -manufactured"},
                              {"-solid_model neohooke", "Did you mean neohookean?"},
                              {"-fluid_power_index 0.5", "no effect without -fluid_model carreau_yasuda"},
                              {"-table_q_period 1", "no effect without -table_q"},
                              {"-bc_flowrate_a_profile flat", "no effect without -bc_flowrate_a"},
                              {"-wall_shear_start 1", "no effect without -wall_shear"},
                              {"-ts_bdf_order 2", "no effect without -ts_type bdf"},
                              {"-define_unused 1 +", "ends too soon"}});
}

TEST(Case, ASlipBesideAFormulaIsNotTakenForSomethingElse) {
  expect_refusals(case_with,
                  {{"-bc_pressure_a 0 -stedy", "-stedy: there is no such option. Did you mean -steady?"},
                   {"-fluid_force 0, 1 -bc_clmp a,b", "Did you mean -bc_clamp?"},
                   {"-bc_pressure_a 1\n-x", "a.opts:3: -x: this reads as an option"},
                   {"-define_on_time 1 -bc_pressure_a t -on_time", "-on_time: this reads as an option"},
                   {"-ode_p 1 -ode_p_intial 5", "Did you mean -ode_p_initial?"},
                   {"-ode_p 1 -ode_p_init 5", "Did you mean -ode_p_initial?"},
                   {"-ode_V 1 -ode_v 2", "the same name as -ode_V"},
                   {"-bc_support_a 1,0 -bc_support_a_directon normal", "Did you mean -bc_support_a_direction?"},
                   {"-table_q q.csv -table_q_perod 1", "Did you mean -table_q_period?"},
                   {"-bc_flowrate_a 1 -bc_flowrate_a_profil flat", "Did you mean -bc_flowrate_a_profile?"}});
  EXPECT_EQ(case_with("-define_fluid_weight 2 -bc_flowrate_a 9 -fluid_weight -max (1, 3)")
                .conditions.at(0)
                .inflow->rate({}, 0),
            4);
}

TEST(Case, IsCheckedAgainstTheMesh) {
  const auto in_3d = [](const std::string& text) { check_against_mesh(bare_case(transient + text), 3, true, false); };
  EXPECT_NO_THROW(in_3d(fluid + "-fluid_force 0 -bc_velocity_in 1,0,0 -probe_a 1,2,3"));
  expect_refusals(in_3d,
                  {{fluid + "-bc_velocity_in 1,0", "-bc_velocity_in: the mesh is 3D, so give 3 components, not 2"},
                   {fluid + "-initial_velocity 1", "-initial_velocity: the mesh is 3D"},
                   {fluid + "-probe_a 1,2", "-probe_a: the mesh is 3D"},
                   {fluid + "-prestress_pressure 1", "needs a fluid and a solid"},
                   {"-manufactured paper", "this solution is 2D"},
                   {solid, "has a fluid, but its material is missing"}});
}

class ParallelTables : public WithFiles {
 protected:
  Case with_table(const std::string& rows, const std::string& options = "") {
    return case_with("-bc_flowrate_in q(t) -table_q " + write("débit 1.csv", rows) + "\n" + options);
  }
};

TEST_F(ParallelTables, EveryRankGetsTheTable) {
  const std::string rows = "\xEF\xBB\xBFZeit;Fluss\r\n0;1,5\r\n0,5;2,5\r\n";
  EXPECT_DOUBLE_EQ(with_table(rows, "-table_q_period 1").conditions.at(0).inflow->rate({}, 1.25), 2);
  EXPECT_DOUBLE_EQ(with_table(rows, "-ts_max_steps 5").conditions.at(0).inflow->rate({}, 0.5), 2.5);
  EXPECT_DOUBLE_EQ(with_table(rows, "-steady").conditions.at(0).inflow->rate({}, 0), 1.5);
}

TEST_F(ParallelTables, EveryRankRefusesABadTableBeforeTheRun) {
  expect_refusals([this](const std::string& rows) { with_table(rows); },
                  {{"t q\n0 1\n1 1\n", "débit 1.csv:3: the table ends at 1, but is needed at 2"},
                   {"1 1\n2 1", "débit 1.csv:1: the table begins at 1"},
                   {"0 1\n3 1\n2 1", "débit 1.csv:3: the time 2 does not come after"},
                   {std::string(max_table_bytes + 1, '\n'), "over the limit of 16 MiB"}});
  expect_refusals(case_with, {{"-table_q absent.csv", "a.opts:2: -table_q: Cannot read /cases/absent.csv"}});
}

using ParallelViewers = WithFiles;

TEST_F(ParallelViewers, AFileThatCannotBeWrittenIsRefusedBeforeTheRun) {
  const std::string file = write("log.txt", "");
  EXPECT_NO_THROW(case_with(fmt::format("-log_view :{0} -ksp_view ascii:{0}2 -snes_view ::ascii_info", file)));
  EXPECT_NO_THROW(case_with(fmt::format("-output_dir {0}3 -log_view :{0}3/log.txt", file)));
  expect_refusals(case_with, {{"-log_view :" + file + "3/log.txt", "that file cannot be written"},
                              {"-snes_monitor ascii:" + file + "/log.txt", "that file cannot be written"}});
}

std::string reference() { return read_text_file(PIOLA_SOURCE_DIR "/docs/options.md", max_option_file_bytes); }

TEST(Reference, TheManualAndHelpListExactlyTheOptionsOfTheCode) {
  std::set<std::string> rows;
  for (const std::string& line : split_at(reference(), '\n')) {
    if (line.starts_with("| `-")) rows.insert(line);
  }
  const std::string help = help_text();
  for (const OptionSection& section : option_table()) {
    if (section.role == OptionSection::Role::unlisted) continue;
    for (const OptionSpec& spec : section.options) {
      const std::string usage = trimmed("-" + spec.name + " " + spec.value);
      const std::string row =
          fmt::format("| `{}` | {} | {} |", replaced(usage, "|", "\\|"), spec.meaning, spec.fallback);
      EXPECT_EQ(rows.erase(replaced(row, "  ", " ")), 1) << "docs/options.md lacks this row:\n" << row;
      EXPECT_PRED_FORMAT2(testing::IsSubstring, "\n  " + usage + " ", help);
    }
  }
  for (const std::string& row : rows) ADD_FAILURE() << "docs/options.md has a row too many:\n" << row;
}

TEST(Reference, TheManualStatesTheFunctionsAndLimitsOfTheCode) {
  const std::string manual = reference();
  for (const std::string& words :
       {"`" + joined(formula_functions(), " ") + "`", fmt::format("| {} characters |", max_formula_length),
        fmt::format("| {} levels |", max_formula_depth), fmt::format("| {} files |", max_include_depth),
        fmt::format("| {} options |", max_options), fmt::format("| {} MiB |", max_option_file_bytes >> 20),
        fmt::format("| {} MiB |", max_table_bytes >> 20)}) {
    EXPECT_NE(manual.find(words), std::string::npos) << "docs/options.md lacks " << words;
  }
}

}  // namespace
}  // namespace piola::input_test
