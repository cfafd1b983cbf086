// scripted_results DIR DIMENSION ORDER writes the results of a ScriptedRun up to t = 2, for the tests in Python.

#include <string>

#include "output/scripted_run.hpp"
#include "piola/petsc/session.hpp"

// NOLINTNEXTLINE(bugprone-exception-escape): that fails the test, with the message.
int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const piola::Session session;
  piola::output_test::ScriptedRun run(std::stoi(argv[2]), std::stoi(argv[3]));
  run.setup.output.directory = argv[1];
  run.setup.output.interval = 4;
  run.setup.output.wall_shear = {"-wall_shear", {"interface"}};
  run.run_to(8);
}
