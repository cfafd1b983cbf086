#pragma once

#include <string>
#include <vector>

#include "piola/mesh/mesh.hpp"

namespace piola {

/// A mesh's physical groups, and the combinations of them ("group sets") that its cells and facets are in.
/// Set 0 is the empty one.
struct GroupTable {
  std::vector<Group> groups;
  std::vector<std::vector<int>> sets = std::vector<std::vector<int>>(1);  ///< ascending indices into `groups`

  /// The index of the set with these members; it is added if new.
  int set_of(std::vector<int> members);
  /// The index of the union of two sets.
  int unite(int first, int second);
  /// The labels of a set's groups, separated by commas.
  [[nodiscard]] std::string describe(int set) const;
};

/// Whether the user's word is this name: letter case is ignored, and an underscore, a space and a hyphen are alike.
bool same_name(const std::string& word, const std::string& name);

/// The groups of one dimension that a word stands for: those of that name, or else the one of that number.
std::vector<int> find_groups(const std::vector<Group>& groups, int dim, const std::string& word);

/// The labels of the groups of one dimension, separated by commas.
std::string list_groups(const std::vector<Group>& groups, int dim);

/// For each set, whether it holds one of the named groups of dimension `dim`. Throws an input error for a name that the
/// mesh `file` lacks.
std::vector<bool> select_sets(const std::vector<Group>& groups, const std::vector<std::vector<int>>& sets, int dim,
                              const GroupNames& names, const std::string& file);

}  // namespace piola
