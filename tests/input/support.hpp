#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "piola/input/case.hpp"
#include "piola/input/formulas/table.hpp"
#include "piola/input/options/option_file.hpp"
#include "piola/input/options/options.hpp"
#include "piola/petsc/collective.hpp"

namespace piola::input_test {

/// Pairs of an input and what is expected of it.
using Examples = std::vector<std::pair<std::string, std::string>>;

/// The message of the input error that `work` throws.
inline std::string refusal(const std::function<void()>& work) {
  try {
    work();
  } catch (const Failure& failure) {
    EXPECT_EQ(failure.status(), Status::bad_input);
    return failure.what();
  }
  return "(accepted)";
}

/// Expects `read` to refuse each input with a message that contains the given words.
inline void expect_refusals(const std::function<void(const std::string&)>& read, const Examples& examples) {
  for (const auto& example : examples) {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, example.second, refusal([&] { read(example.first); })) << example.first;
  }
}

inline Options options_in(const std::string& text) { return Options(parse_plain_options(text, "/cases/a.opts")); }

inline std::string repeated(const std::string& text, std::size_t count) {
  std::string result;
  for (std::size_t i = 0; i < count; ++i) result += text;
  return result;
}

/// Seeded choices that are the same with every standard library.
class Dice {
 public:
  std::size_t below(std::size_t count) { return engine_() % count; }
  std::string pick(const std::vector<std::string>& choices) { return choices[below(choices.size())]; }
  /// From 1 to `most` choices, joined.
  std::string jumble(const std::vector<std::string>& choices, std::size_t most) {
    std::string text;
    for (std::size_t count = 1 + below(most); count > 0; --count) text += pick(choices);
    return text;
  }

 private:
  std::mt19937 engine_{2718};
};

/// A folder for each rank. Only that of rank 0 gets the files, as on a cluster without a shared disk.
class WithFiles : public testing::Test {
 protected:
  void SetUp() override {
    std::string pattern = std::filesystem::temp_directory_path() / "piola-input-test-XXXXXX";
    ASSERT_NE(mkdtemp(pattern.data()), nullptr);
    folder = std::filesystem::canonical(pattern);
  }
  void TearDown() override { std::filesystem::remove_all(folder); }

  std::string write(const std::string& name, const std::string& bytes) {
    const std::filesystem::path file = folder / name;
    if (rank_of(MPI_COMM_WORLD) == 0) {
      std::filesystem::create_directories(file.parent_path());
      std::ofstream(file, std::ios::binary) << bytes;
    }
    std::string path = file;
    broadcast(MPI_COMM_WORLD, path);
    return path;
  }

  std::filesystem::path folder;
};

}  // namespace piola::input_test
