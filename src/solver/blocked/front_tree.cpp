#include "piola/solver/blocked/front_tree.hpp"

#include <algorithm>
#include <bit>
#include <map>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/solver/blocked/dissection.hpp"

namespace piola {
namespace {

/// Of an unknown whose owner has not yet been heard.
constexpr PetscInt unknown_round = 64;

/// An unknown that several ranks share, with the round of merging after which it can be eliminated.
struct Shared {
  PetscInt global, round;
};

std::vector<Shared> receive(MPI_Comm comm, int rank, int tag) {
  MPI_Status status;
  int count = 0;
  check(MPI_Probe(rank, tag, comm, &status));
  check(MPI_Get_count(&status, MPIU_INT, &count));
  std::vector<Shared> list(count / 2);
  check(MPI_Recv(list.data(), count, MPIU_INT, rank, tag, comm, MPI_STATUS_IGNORE));
  return list;
}

/// Sends each element to the front of its earliest unknown, and from that finds the fronts' rests.
void link(std::vector<Front>& fronts, const Tiles& tiles, const std::vector<int>& places,
          std::vector<Front::Delivery> deliveries) {
  std::vector<int> front_of;
  for (int f = 0; f < std::ssize(fronts); ++f) front_of.insert(front_of.end(), fronts[f].own, f);
  for (int group = 0; group < tiles.group_count(); ++group) {
    for (const Tile& tile : tiles.in_rows_of(group)) {
      const int low = std::min(tile.row, tile.column);
      if (low < tiles.first_owned() || low >= tiles.end_owned()) continue;
      const int earliest = std::min(std::ranges::min(std::span(places).subspan(tile.row, tile.rows)),
                                    std::ranges::min(std::span(places).subspan(tile.column, tile.columns)));
      fronts[front_of[earliest]].tiles.push_back(&tile);
    }
  }
  for (Front::Delivery& delivery : deliveries) {
    if (delivery.places.empty()) continue;
    fronts[front_of[std::ranges::min(delivery.places)]].deliveries.push_back(std::move(delivery));
  }
  std::vector<int> seen_by(front_of.size(), -1);
  for (int f = 0; f < std::ssize(fronts); ++f) {
    Front& front = fronts[f];
    const auto include = [&](std::span<const int> some) {
      for (const int place : some) {
        if (front_of[place] > f && std::exchange(seen_by[place], f) != f) front.rest.push_back(place);
      }
    };
    for (const Tile* tile : front.tiles) {
      include(std::span(places).subspan(tile->row, tile->rows));
      include(std::span(places).subspan(tile->column, tile->columns));
    }
    for (const int child : front.children) include(fronts[child].rest);
    for (const Front::Delivery& delivery : front.deliveries) include(delivery.places);
    std::ranges::sort(front.rest);
    if (!front.rest.empty()) fronts[front_of[front.rest[0]]].children.push_back(f);
  }
}

}  // namespace

FrontTree::FrontTree(const Tiles& tiles, int tag) : places(tiles.size(), -1) {
  const MPI_Comm comm = tiles.comm();
  const int rank = rank_of(comm);
  const Dissection dissection = dissect(tiles);
  int next = 0;
  for (const std::vector<int>& unknowns : dissection.fronts) {
    fronts.emplace_back().first = next;
    fronts.back().own = static_cast<int>(unknowns.size());
    for (const int i : unknowns) places[i] = next++;
  }

  std::map<PetscInt, PetscInt> rounds;
  for (int i = tiles.end_owned(); i < tiles.size(); ++i) rounds[tiles.global()[i]] = unknown_round;
  for (const auto& [i, lowest] : dissection.border) {
    rounds[tiles.global()[i]] = static_cast<PetscInt>(std::bit_width(static_cast<unsigned>(rank ^ lowest)));
  }
  std::vector<std::vector<Shared>> lists;
  for (int step = 1; (rank & step) == 0 && step < size_of(comm); step *= 2) {
    lists.push_back(rank + step < size_of(comm) ? receive(comm, rank + step, tag) : std::vector<Shared>{});
    for (const auto& [global, round] : lists.back())
      rounds[global] = std::min(rounds.emplace(global, round).first->second, round);
  }

  std::map<PetscInt, int> shared_places;
  std::vector<Shared> left_over;
  const PetscInt last = std::ssize(lists) + 1;
  for (PetscInt now = 1; now <= last; ++now) {
    fronts.emplace_back().first = next;
    for (const auto& [global, round] : rounds) {
      if (std::min(round, last) != now) continue;
      shared_places[global] = next++;
      ++fronts.back().own;
      if (now == last) left_over.push_back({global, round});
    }
  }
  receiver = rank & (rank - 1);
  if (rank > 0) check(MPI_Send(left_over.data(), 2 * fronts.back().own, MPIU_INT, receiver, tag, comm));

  for (int i = tiles.first_owned(); i < tiles.size(); ++i) {
    if (places[i] < 0) places[i] = shared_places.at(tiles.global()[i]);
  }
  std::vector<Front::Delivery> deliveries;
  for (const std::vector<Shared>& list : lists) {
    deliveries.push_back({rank + (1 << deliveries.size()), {}});
    for (const Shared& unknown : list) deliveries.back().places.push_back(shared_places.at(unknown.global));
  }
  link(fronts, tiles, places, std::move(deliveries));
}

}  // namespace piola
