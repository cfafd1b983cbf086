#include "piola/output/checkpoints/restart_notice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "piola/input/case/topics.hpp"
#include "piola/input/text.hpp"

namespace piola {
namespace {

bool states_the_problem(const OptionSpec& spec) {
  static const std::vector<OptionSpec> of_output = output_options().front().options;
  // The mesh is checked by its contents.
  constexpr std::array others{"mesh", "check", "ts_max_time", "ts_max_steps", "max_wall_time"};
  return std::ranges::find(of_output, spec.name, &OptionSpec::name) == of_output.end() &&
         std::ranges::find(others, spec.name) == others.end();
}

/// Each line's value, by the option's name.
std::map<std::string, std::string> values_of(const std::string& options) {
  std::map<std::string, std::string> values;
  for (const std::string& line : split_at(options, '\n')) {
    const std::size_t tab = std::min(line.find('\t'), line.size());
    if (tab > 0) values[line.substr(0, tab)] = trimmed(line.substr(tab));
  }
  return values;
}

std::vector<std::string> changes_between(const std::string& stored, const std::string& given) {
  std::map<std::string, std::string> before = values_of(stored);
  std::vector<std::string> changes;
  for (const auto& [name, value] : values_of(given)) {
    const auto old = before.extract(name);
    if (old && old.mapped() == value) continue;
    changes.push_back(fmt::format("{} ({})", trimmed(fmt::format("{} {}", name, abridged(value))),
                                  old ? "was " + abridged(old.mapped()) : "new"));
  }
  for (const auto& [name, value] : before) changes.push_back(name + " (left out)");
  return changes;
}

}  // namespace

std::string problem_options(const Options& options) {
  std::vector<std::string> lines;
  for (const Option& option : options.entries()) {
    if (option.spec == nullptr || !states_the_problem(*option.spec)) continue;
    // Only a file's name counts, since a case may move to another folder.
    const bool is_path = option.spec->takes_path();
    lines.push_back(fmt::format("-{}\t{}", option.name,
                                is_path ? std::filesystem::path(option.value).filename().string() : option.value));
  }
  return joined(lines, "\n");
}

void hand_over_columns(const HistoryMark& stored, const std::vector<std::string>& columns, Handover& handover) {
  if (stored.row.empty()) return;
  const auto [ended, added] = History::changed_columns(stored, columns);
  const auto text = [](const std::vector<std::string>& names) {
    return fmt::format("the column{} {}", names.size() > 1 ? "s" : "", joined(names, " "));
  };
  if (!ended.empty()) handover.dropped.push_back(text(ended));
  if (!added.empty()) handover.begun.push_back(text(added));
}

std::string restart_notice(const Start& start, bool goes_on, const Handover& handover, const std::string& options) {
  const Snapshot& snapshot = start.checkpoint.snapshot;
  std::string text = goes_on ? fmt::format("Going on from step {}, t = {:.8g}, of {}", snapshot.step,
                                           snapshot.states.back().time, start.file.string())
                             : fmt::format("Starting from the fields of {}", start.file.string());
  const auto add_line = [&text](const char* title, const std::vector<std::string>& items) {
    if (!items.empty()) text += fmt::format("\n  {:<13} {}", title, joined(items));
  };
  add_line("carried over", handover.carried);
  add_line("dropped", handover.dropped);
  add_line("begun anew", handover.begun);
  if (!start.checkpoint.options.empty()) add_line("changed", changes_between(start.checkpoint.options, options));
  return text;
}

}  // namespace piola
