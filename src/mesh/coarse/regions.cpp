#include "piola/mesh/coarse/regions.hpp"

#include <fmt/core.h>

#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

/// Why a group set would belong to a region, by rising precedence.
enum class Claim { none, by_default, all, named };

std::vector<Claim> claims_of(const MeshFile& file, const std::optional<GroupNames>& request, const std::string& name) {
  const GroupTable& table = file.table;
  std::vector<Claim> claims(table.sets.size(), Claim::none);
  const auto is_only = [&](const char* word) {
    return request && request->names.size() == 1 && same_name(request->names.front(), word);
  };
  if (is_only("none") || (!request && find_groups(table.groups, file.dim, name).empty())) return claims;
  if (is_only("all")) {
    claims.assign(claims.size(), Claim::all);
    return claims;
  }
  const std::vector<bool> selected =
      select_sets(table.groups, table.sets, file.dim, request.value_or(GroupNames{"", {name}}), file.name);
  for (std::size_t set = 0; set < claims.size(); ++set) {
    if (selected[set]) claims[set] = request ? Claim::named : Claim::by_default;
  }
  return claims;
}

Failure no_cells(const MeshFile& file, const MeshSettings& settings) {
  const std::string groups = list_groups(file.table.groups, file.dim);
  if (groups.empty()) {
    return input_error(
        fmt::format("{} has no physical groups of cells. Give -fluid_regions all or -solid_regions all, or put its "
                    "cells in groups named fluid and solid.",
                    file.name));
  }
  const bool asked = settings.fluid_regions || settings.solid_regions;
  return input_error(fmt::format(
      "{} {}. Name its regions with -fluid_regions and -solid_regions, or give one of them the value all. It has: {}.",
      file.name, asked ? "has no cell in the regions asked for" : "has no group named fluid or solid", groups));
}

std::string cells_text(const MeshFile& file, int set, std::int64_t count) {
  return fmt::format("{} cells in {}", count, set == 0 ? "no group" : file.table.describe(set));
}

}  // namespace

std::vector<std::optional<Region>> assign_regions(MeshFile& file, const MeshSettings& settings,
                                                  const std::vector<std::int64_t>& cell_counts) {
  const std::vector<Claim> fluid = claims_of(file, settings.fluid_regions, "fluid");
  const std::vector<Claim> solid = claims_of(file, settings.solid_regions, "solid");
  std::vector<std::optional<Region>> regions(fluid.size());
  std::string left_out;
  bool any_kept = false;
  for (int set = 0; set < static_cast<int>(regions.size()); ++set) {
    if (cell_counts[set] == 0) continue;
    if (fluid[set] != solid[set]) {
      regions[set] = fluid[set] > solid[set] ? Region::fluid : Region::solid;
      any_kept = true;
    } else if (fluid[set] == Claim::none) {
      left_out += (left_out.empty() ? "" : "; ") + cells_text(file, set, cell_counts[set]);
    } else {
      throw input_error(
          fmt::format("{}: {} are both fluid and solid. Give -fluid_regions and -solid_regions groups with no cell in "
                      "common.",
                      file.name, cells_text(file, set, cell_counts[set])));
    }
  }
  if (!any_kept) throw no_cells(file, settings);
  if (!left_out.empty()) {
    file.notices.push_back(
        fmt::format("{}: left out, being in neither -fluid_regions nor -solid_regions: {}.", file.name, left_out));
  }
  return regions;
}

}  // namespace piola
