#include "piola/mesh/groups.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/input/suggest.hpp"
#include "piola/input/text.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

std::vector<std::string> labels_of(const std::vector<Group>& groups, int dim) {
  std::vector<std::string> labels;
  for (const Group& group : groups) {
    if (group.dim == dim) labels.push_back(group.label());
  }
  return labels;
}

const char* kind_of(int dim) { return dim == 1 ? "curves" : dim == 2 ? "surfaces" : "volumes"; }

Failure unknown_group(const std::vector<Group>& groups, int dim, const std::string& option, const std::string& word,
                      const std::string& file) {
  const std::vector<std::string> labels = labels_of(groups, dim);
  std::string cause = fmt::format("{} has no such group.{}", file, did_you_mean(word, labels));
  if (same_name(word, "interface")) cause = fmt::format("{} has no facets between a fluid and a solid region.", file);
  for (const int other : {dim - 1, dim + 1}) {
    if (!find_groups(groups, other, word).empty()) {
      cause = fmt::format("in {} this is a group of {}, and one of {} is needed.", file, kind_of(other), kind_of(dim));
    }
  }
  const std::string choices = labels.empty()
                                  ? fmt::format("It has no groups of {}: add physical groups in Gmsh.", kind_of(dim))
                                  : fmt::format("It has: {}.", joined(labels));
  const bool named_by_option = option.size() > word.size() && option.ends_with("_" + word);
  return input_error(fmt::format("{}: {} {}", named_by_option ? option : option + " " + word, cause, choices));
}

}  // namespace

int GroupTable::set_of(std::vector<int> members) {
  std::sort(members.begin(), members.end());
  members.erase(std::unique(members.begin(), members.end()), members.end());
  const auto index = static_cast<std::size_t>(std::find(sets.begin(), sets.end(), members) - sets.begin());
  if (index == sets.size()) sets.push_back(std::move(members));
  return static_cast<int>(index);
}

int GroupTable::unite(int first, int second) {
  if (first == 0 || first == second) return second;
  std::vector<int> members = sets[first];
  members.insert(members.end(), sets[second].begin(), sets[second].end());
  return set_of(std::move(members));
}

std::string GroupTable::describe(int set) const {
  std::vector<std::string> labels;
  labels.reserve(sets[set].size());
  for (const int group : sets[set]) labels.push_back(groups[group].label());
  return joined(labels);
}

bool same_name(const std::string& word, const std::string& name) {
  return comparable_name(word) == comparable_name(name);
}

std::vector<int> find_groups(const std::vector<Group>& groups, int dim, const std::string& word) {
  std::vector<int> by_name;
  std::vector<int> by_number;
  for (int index = 0; index < static_cast<int>(groups.size()); ++index) {
    const Group& group = groups[index];
    if (group.dim != dim) continue;
    if (!word.empty() && same_name(word, group.name)) by_name.push_back(index);
    if (group.number > 0 && word == std::to_string(group.number)) by_number.push_back(index);
  }
  return by_name.empty() ? by_number : by_name;
}

std::string list_groups(const std::vector<Group>& groups, int dim) { return joined(labels_of(groups, dim)); }

std::vector<bool> select_sets(const std::vector<Group>& groups, const std::vector<std::vector<int>>& sets, int dim,
                              const GroupNames& names, const std::string& file) {
  std::vector<bool> named(groups.size());
  for (const std::string& word : names.names) {
    const std::vector<int> found = find_groups(groups, dim, word);
    if (found.empty()) throw unknown_group(groups, dim, names.option, word, file);
    for (const int group : found) named[group] = true;
  }
  std::vector<bool> selected(sets.size());
  for (std::size_t set = 0; set < sets.size(); ++set) {
    selected[set] = std::any_of(sets[set].begin(), sets[set].end(), [&](int group) -> bool { return named[group]; });
  }
  return selected;
}

}  // namespace piola
