#include <cstdio>
#include <piola/piola.hpp>

int main(int count, char** arguments) {
  return piola::run({arguments + 1, arguments + count}, [](const piola::Step& step) {
    std::printf("observed %.17g %.17g\n", step["time"], step["tip_dy"]);
  });
}
