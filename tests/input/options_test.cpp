#include <fmt/core.h>

#include "piola/input/options/option_names.hpp"
#include "piola/input/text.hpp"
#include "support.hpp"

namespace piola::input_test {
namespace {

const std::string clean =
    "-mesh \"/cases/my méshes/a.msh\"\n-order 3\n-steady\n-bc_velocity_inlet \"-y * 2, 0\"\n-ksp_rtol 1e-3\n";

std::string read_bytes(const std::string& bytes) { return options_in(decode_text(bytes).value_or("binary")).as_text(); }
Options yaml(const std::string& text) { return Options(parse_yaml_options(text, "/cases/a.yaml")); }
Options typed(const std::vector<std::string>& arguments) { return read_options(MPI_COMM_WORLD, arguments); }

std::string value_in(const Options& options, const std::string& name) {
  const Option* option = options.find(name);
  return option != nullptr ? option->value : "(absent)";
}

TEST(OptionFile, EveryEncodingGivesTheCleanFilesOptions) {
  const std::string latin = replaced(clean, "é", "\xE9");
  const auto widened = [&latin](std::size_t zeros_before, std::size_t zeros_after) {
    std::string bytes;
    for (const char c : latin) bytes.append(zeros_before, '\0').append(1, c).append(zeros_after, '\0');
    return bytes;
  };
  for (const std::string& bytes :
       {clean, latin, "\xEF\xBB\xBF" + clean, "\xFF\xFE" + widened(0, 1), "\xFE\xFF" + widened(1, 0), widened(0, 1),
        widened(1, 0), std::string("\xFF\xFE\0\0", 4) + widened(0, 3), replaced(clean, "\n", "\r\n"),
        replaced(clean, "\n", "\r"), replaced(clean, " ", "\u00A0"), replaced(latin, "\n-", "\n\x96"), clean + "\x1A",
        clean + "# caf\xE9 \x81"}) {
    EXPECT_EQ(read_bytes(bytes), clean);
  }
  EXPECT_FALSE(decode_text(std::string("PK\3\4\0\0 a spreadsheet", 20)));
}

TEST(OptionFile, AnyMixOfSpellingsGivesTheCleanFilesOptions) {
  const Examples options{{"mesh", "my méshes/a.msh"},
                         {"order", "3"},
                         {"steady", ""},
                         {"bc_velocity_inlet", "-y * 2, 0"},
                         {"ksp_rtol", "1e-3"}};
  const Examples quotes{{"", ""}, {"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}, {"\u2018", "\u2019"}};
  Dice dice;
  for (int trial = 0; trial < 300; ++trial) {
    std::string text = dice.pick({"", "\n\n", "# Bob's case\n", "  "});
    for (auto [name, value] : options) {
      const std::size_t capital = dice.below(3);
      name[capital] = static_cast<char>(std::toupper(name[capital]));
      text += dice.pick({"-", "--", "\u2013", "\u2014", "\u2212"}) + name;
      const auto& [open, close] = quotes[dice.below(quotes.size())];
      if (!value.empty())
        text += dice.pick({" ", "\t", "  \t", "=", " = ", " \\\n  "}).append(open).append(value).append(close);
      text += dice.pick({"\n", "\r\n", " ", "\t\n\n", " # it's -order 1\n", " \\\n"});
    }
    ASSERT_EQ(read_bytes(text), clean) << text;
  }
}

TEST(OptionFile, AnyNameAndValueReadBackFromTheWrittenFile) {
  const std::vector<std::string> pieces{"a", "Z", "1", " ", "\"", "'", "#", "\\", "-",      "-order",
                                        ",", "é", "<", "&", "$",  "(", ";", "%",  "\u201C", "\u2013"};
  Dice dice;
  for (int trial = 0; trial < 500; ++trial) {
    const std::string name = dice.pick({"force_", "define_", "bc_velocity_"}) + dice.jumble(pieces, 4);
    const std::string value = trimmed(dice.jumble(pieces, 5) + dice.pick({"x", "=", "\"", "\\"}));
    const Options options({{name, value, "", {}}, {"ksp_view", value, "", {}}});
    const Options again = options_in(options.as_text());
    ASSERT_EQ(again.entries().size(), 2) << options.as_text();
    ASSERT_EQ(again.entries()[0].name, name);
    ASSERT_EQ(again.entries()[0].value, value);
    ASSERT_EQ(again.entries()[1].value, value);
  }
}

TEST(OptionFile, MalformedLinesAreRefusedWithFileAndLine) {
  expect_refusals(options_in, {{"\n\norder 2", "/cases/a.opts:3: expected an option"},
                               {"// note", "Begin a comment with #"},
                               {"-steady\r\n-mesh \"a.msh", "a.opts:2: a quote is not closed"},
                               {"-order\n-steady", "a.opts:1: -order: the value is missing"},
                               {"-ksp_type gmres pc_type lu", "pc_type follows the value"},
                               {"-define_R 1\n-define_r 2", "a.opts:2: -define_r 2: letter case is ignored"},
                               {"-" + repeated("a", 201), "at most 200 characters"}});
}

TEST(OptionFile, YamlGivesThePlainFilesOptions) {
  EXPECT_EQ(yaml("mesh: my méshes/a.msh\nOrder: 3\nsteady:\nbc:\n  velocity:\n    inlet: -y * 2, 0 # note\n"
                 "---\n-ksp_rtol: 1e-3\n...\n")
                .as_text(),
            clean);
  EXPECT_EQ(yaml("$$common: &tight\n  rtol: 1e-9\nksp:\n  <<: *tight\nprobe_a: [1, 2]").as_text(),
            "-ksp_rtol 1e-9\n-probe_a 1,2\n");
}

TEST(OptionFile, YamlThatWouldLoseOptionsIsRefused) {
  expect_refusals(yaml, {{"  order: 3\nsteady: true", "a.yaml:2: not valid YAML"},
                         {"order: 3\n...\nsteady: true", "a.yaml:3: not valid YAML"},
                         {"{order: 3}\nsteady: true", "not valid YAML"},
                         {"order: 3\nfluid_force: \"1\", \"0\"\nsteady: true", "a.yaml:2: not valid YAML"},
                         {"order:3", "with a space after the colon"},
                         {"order: 1\n---\n\nordr: 2", "a.yaml:4: -ordr 2: there is no such option"},
                         {"ksp: &a {pc: *a}", "nests too deeply"},
                         {repeated("[", 5000), "not valid YAML"}});
}

TEST(OptionNames, ASlipGetsASuggestion) {
  expect_refusals(options_in, {{"-fluid_densty 1", "Did you mean -fluid_density?"},
                               {"-fluid-density 1", "Did you mean -fluid_density?"},
                               {"-bc_velocty_inlet 1, 0", "Did you mean -bc_velocity_inlet?"},
                               {"-velocity_inlet 1,0", "Did you mean -bc_velocity_inlet?"},
                               {"-solid_wall_yung 1", "Did you mean -solid_wall_young?"},
                               {"-bc_clamp_root", "Did you mean -bc_clamp root?"},
                               {"-bc_pressure 0", "Write -bc_pressure_<g> EXPR"},
                               {"-dt 1", "Did you mean -ts_dt?"},
                               {"-ts_max_tme 1", "Did you mean -ts_max_time?"},
                               {"-fluid_colour red", "piola -help lists them all"}});
}

TEST(OptionNames, NoNameWithALetterMissingOrSwappedReachesPetsc) {
  for (const OptionSection& section : option_table()) {
    if (section.role == OptionSection::Role::remark) continue;
    for (const OptionSpec& spec : section.options) {
      const std::string name = spelled_out(spec, "");
      for (std::size_t i = 0; name == spec.name && i + 1 < name.size(); ++i) {
        std::string swapped = name;
        std::swap(swapped[i], swapped[i + 1]);
        for (const std::string& slip : {swapped, std::string(name).erase(i, 1)})
          EXPECT_TRUE(match_option(slip) || complaint_about_name(slip)) << slip;
      }
    }
  }
}

TEST(OptionNames, PetscsOptionsPassThrough) {
  const PetscOptionList expected{{"ksp_type", "gmres"},
                                 {"pc_fieldsplit_0_fields", "0,1"},
                                 {"mat_mumps_cntl_1", "-1"},
                                 {"fieldsplit_mesh_pc_type", "hypre"},
                                 {"log_view", ":Log.txt"},
                                 {"ts_rtol", "1e-3"},
                                 {"info", ""}};
  EXPECT_EQ(options_in("-KSP_Type GMRES -pc_fieldsplit_0_fields 0, 1 -mat_mumps_cntl_1 \u22121 -order 2\n"
                       "-fieldsplit_mesh_pc_type hypre -log_view :Log.txt -ts_rtol 1e-3 -define_a 1 -info")
                .petsc_options(),
            expected);
}

TEST(OptionNames, UnusedPetscOptionsGetSuggestions) {
  const std::string warning = unused_options_warning({"snes_monitr", "log_view", "fluid_ksp_type"});
  EXPECT_PRED_FORMAT2(testing::IsSubstring,
                      "-snes_monitr (did you mean -snes_monitor?), -fluid_ksp_type (did you mean "
                      "-fieldsplit_fluid_ksp_type?).",
                      warning);
  EXPECT_EQ(unused_options_warning({"log_view", "options_left"}), "");
}

TEST(ParallelCommandLine, AFormulaMayBeginWithAMinusAndComeInPieces) {
  const Options options = typed({"-fluid_force", "-y,", "-x", "-bc_pressure_out", "-p_out", "--order=3", "-solid_force",
                                 "\u201C0,", "1\u201D", "-snes_monitor", "-dm_plex_filename", "/a b.msh"});
  EXPECT_EQ(options.as_text(),
            "-fluid_force \"-y, -x\"\n-bc_pressure_out \"-p_out\"\n-order 3\n-solid_force \"0, 1\"\n-snes_monitor\n"
            "-mesh \"/a b.msh\"\n");
}

TEST(ParallelCommandLine, ANameWithSignsEndsAFormula) {
  EXPECT_EQ(typed({"-define_a", "1", "-force_x*2", "-bc_pressure_out(1)", "0"}).as_text(),
            "-define_a \"1 -force_x*2\"\n-bc_pressure_out(1) 0\n");
}

TEST(ParallelCommandLine, AStrayWordIsRefused) {
  expect_refusals([](const std::string& line) { typed(split_at(line, ' ')); },
                  {{"case.opts", "write -options_file case.opts"},
                   {"-output_dir out snes_monitor", "snes_monitor follows the value"},
                   {"-prefix_pop", "no -prefix_push comes before it"},
                   {"-mesh turek_hron.geo", "Did you mean Piola's own turek-hron.geo?"}});
}

TEST(ParallelCommandLine, NoOptionsAskForHelp) {
  EXPECT_TRUE(typed({}).wants_help());
  EXPECT_TRUE(typed({"-order", "2", "--HELP"}).wants_help());
  EXPECT_TRUE(typed({"--version"}).wants_version());
  EXPECT_FALSE(typed({"-order", "2"}).wants_help());
}

using ParallelFiles = WithFiles;

TEST_F(ParallelFiles, TheLastWinsAndTheCommandLineOverridesAllFiles) {
  write("sub/inner.yaml", "order: 1\nupwind: 1\nbackflow: 1\n");
  const std::string outer = write("outer.opts", "-backflow 2\n-options_file sub/inner.yaml\n-upwind 2\n");
  const Options options = typed({"-order", "4", "-options_file", outer});
  EXPECT_EQ(options.as_text(), "-backflow 1\n-upwind 2\n-order 4\n");
  EXPECT_EQ(options.entries().at(1).origin, outer + ":3");
}

TEST_F(ParallelFiles, APathStartsFromTheFileThatNamesIt) {
  const std::filesystem::path inner = write("côté b/inner.opts", "-mesh ../m 1.msh\n-table_q q.csv\n-restart LATEST");
  const Options options = typed({"-options_file", write("outer.opts", "-options_file côté b/inner.opts")});
  EXPECT_EQ(value_in(options, "mesh"), inner.parent_path().parent_path() / "m 1.msh");
  EXPECT_EQ(value_in(options, "table_q"), inner.parent_path() / "q.csv");
  EXPECT_EQ(value_in(options, "restart"), "latest");
}

TEST_F(ParallelFiles, AShippedFileIsFoundByBareNameUnlessOneIsAtHand) {
  const std::string shipped = std::filesystem::canonical(PIOLA_SOURCE_DIR "/meshes/cook.geo");
  const std::string file = write("case.opts", "-mesh cook.geo");
  EXPECT_EQ(value_in(typed({"-options_file", file}), "mesh"), shipped);
  EXPECT_EQ(value_in(typed({"-mesh", "cook"}), "mesh"), shipped);
  const std::string own = write("cook.geo", "");
  EXPECT_EQ(value_in(typed({"-options_file", file}), "mesh"), own);
}

TEST_F(ParallelFiles, PrefixesApplyUntilPopped) {
  const std::string file = write("a.opts", "-prefix_push fieldsplit_solid_\n-pc_type lu\n-prefix_pop\n-pc_type none");
  EXPECT_EQ(typed({"-options_file", file}).as_text(), "-fieldsplit_solid_pc_type lu\n-pc_type none\n");
}

TEST_F(ParallelFiles, EveryRankLearnsOfABadFileOrAPassedLimit) {
  for (std::size_t level = 2; level <= max_include_depth; ++level)
    write(fmt::format("{}.opts", level),
          level < max_include_depth ? fmt::format("-options_file {}.opts", level + 1) : "");
  write("1.opts", "-options_file 2.opts");
  write("back.opts", "-options_file ./top.opts");
  std::string many_for_petsc;
  for (int i = 0; i <= 400; ++i) many_for_petsc += fmt::format("-mat_mumps_icntl_{} 1\n", i);
  const auto read = [this](const std::string& text) { typed({"-options_file", write("top.opts", text)}); };
  EXPECT_NO_THROW(read("-options_file 2.opts"));
  expect_refusals(read, {{"-options_file 1.opts", "over the limit of 16 files"},
                         {"-options_file back.opts", "back.opts:1: -options_file ./top.opts: that file is already"},
                         {"\n-options_file absent.opts", "top.opts:2: -options_file: Cannot read"},
                         {"-options_file .", "Cannot read"},
                         {"\1\2\3", "is not a text file"},
                         {std::string(max_option_file_bytes + 1, '#'), "over the limit of 1 MiB"},
                         {repeated("-steady\n", max_options), "over the limit of 10000 options"},
                         {many_for_petsc, "over the limit of 400 options for PETSc"}});
}

}  // namespace
}  // namespace piola::input_test
