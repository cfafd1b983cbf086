#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <ctime>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "piola/petsc/errors.hpp"

namespace piola::fuzzing {

/// Seeded choices that are the same with every standard library.
class Random {
 public:
  explicit Random(std::uint32_t seed) : engine_(seed) {}

  std::size_t below(std::size_t count) { return engine_() % count; }
  double between(double low, double high) { return low + (high - low) * static_cast<double>(engine_()) / 0x1p32; }
  std::string pick(const std::vector<std::string>& choices) { return choices[below(choices.size())]; }

  /// The text after a few edits: bytes changed, parts dropped, repeated or moved, and `words` put in.
  std::string mutated(std::string text, const std::vector<std::string>& words) {
    for (std::size_t edits = 1 + below(4); edits > 0; --edits) {
      const std::size_t at = below(text.size() + 1);
      const std::string part = text.substr(below(text.size() + 1), 1 + below(12));
      const std::string byte(1, static_cast<char>(below(256)));
      text.replace(at, below(2) * below(6), pick({"", byte, part, pick(words), pick(words), pick(words)}));
    }
    return text;
  }

 private:
  std::mt19937 engine_;
};

/// Runs a property with the seeds from 0 to `count`. tests/fuzz sets other seeds, and a time in the place of the count.
inline void for_many_seeds(std::uint32_t count, const std::function<void(Random&)>& property) {
  const auto setting = [](const char* name) { return std::getenv(name) == nullptr ? 0 : std::stod(std::getenv(name)); };
  const auto first = static_cast<std::uint32_t>(setting("PIOLA_FUZZ_SEED"));
  const double end = static_cast<double>(std::clock()) + setting("PIOLA_FUZZ_SECONDS") * CLOCKS_PER_SEC;
  const bool is_timed = setting("PIOLA_FUZZ_SECONDS") > 0;
  std::uint32_t trial = 0;
  for (; (is_timed ? static_cast<double>(std::clock()) < end : trial < count) && !testing::Test::HasFailure();
       ++trial) {
    Random random(first + trial);
    SCOPED_TRACE("PIOLA_FUZZ_SEED=" + std::to_string(first + trial));
    EXPECT_NO_THROW(property(random));
  }
  if (is_timed) std::printf("%u inputs\n", trial);
}

/// Whether `read` returns. The only other thing that it may do is to refuse its input, in a message of some length.
inline bool is_accepted(const std::function<void()>& read) {
  try {
    read();
    return true;
  } catch (const Failure& failure) {
    EXPECT_EQ(failure.status(), Status::bad_input) << failure.what();
    EXPECT_GT(std::string(failure.what()).size(), 3);
    return false;
  }
}

}  // namespace piola::fuzzing
