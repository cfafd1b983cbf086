#include "piola/solver/time/load_resolution.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

Box box_around(const Mesh& mesh) {
  Box box;
  for (std::size_t first = 0; first < mesh.nodes.size(); first += mesh.dim) {
    box.add(load_point(&mesh.nodes[first], mesh.dim));
  }
  reduce_in_place(mesh.comm, box.low, MPI_MIN);
  reduce_in_place(mesh.comm, box.high, MPI_MAX);
  return box;
}

/// The parabola through three values at s = 0, 1/2 and 1.
double parabola(double start, double middle, double end, double s) {
  return start + s * (end - start) + 4 * s * (1 - s) * (middle - (start + end) / 2);
}

}  // namespace

LoadResolution::LoadResolution(const std::vector<Formula>& loads, const Mesh& mesh, double tolerance)
    : tolerance_(tolerance) {
  constexpr int point_count = 6;
  const Box box = box_around(mesh);
  for (const Formula& load : loads) {
    // Other variables, such as a circuit's unknowns, are given an ordinary value: only the course in time matters.
    const std::vector<std::string> names = load.variables();
    Signal signal{load.bound_to(names, ""), box, std::vector(names.size(), 1.0)};
    signals_.push_back(signal);
    for (int n = 1; n <= point_count && load.varies_in_space(); ++n) {
      // Multiples of irrational numbers spread evenly, and miss the zeros that symmetry gives a profile.
      for (int axis = 0; axis < 3; ++axis) {
        const double share = std::fmod(n * std::sqrt(std::array{2.0, 3.0, 5.0}[axis]), 1);
        signal.where.low[axis] = signal.where.high[axis] = box.low[axis] + share * box.extent()[axis];
      }
      signals_.push_back(signal);
    }
  }
}

bool LoadResolution::resolves(const Signal& signal, double time, double step, double floor) {
  constexpr double share_of_change = 0.1;
  constexpr int most_pieces = 2000;
  const auto at = [&](double s) { return signal.over(time + s * step, time + s * step); };
  const Interval start = at(0);
  const Interval middle = at(0.5);
  const Interval end = at(1);
  const auto change = [&](double Interval::*bound) {
    return std::abs(middle.*bound - start.*bound) + std::abs(end.*bound - middle.*bound);
  };
  const double allowed = floor + share_of_change * std::max(change(&Interval::low), change(&Interval::high));
  if (!std::isfinite(allowed)) return true;
  const auto is_close = [&](const Interval& values, double s) {
    return values.low >= parabola(start.low, middle.low, end.low, s) - allowed &&
           values.high <= parabola(start.high, middle.high, end.high, s) + allowed;
  };

  // An enclosure that strays may only be too wide, so its piece of the step is halved until a value strays too.
  std::vector<Interval> pieces{{0.5, 1}, {0, 0.5}};
  for (int count = 0; !pieces.empty(); ++count) {
    const auto [from, to] = pieces.back();
    pieces.pop_back();
    const double centre = (from + to) / 2;
    const Interval enclosure = signal.over(time + from * step, time + to * step);
    if (is_close(enclosure, from) && is_close(enclosure, to)) continue;
    if (count >= most_pieces || !is_close(at(centre), centre)) return false;
    if (to - from > 1e-9) pieces.insert(pieces.end(), {{centre, to}, {from, centre}});
  }
  return true;
}

double LoadResolution::limit(double time, double step, double shortest) const {
  constexpr int steps_around = 32;
  std::vector<double> floors;
  for (const Signal& signal : signals_) {
    double size = 0;
    for (int n = -steps_around; n <= steps_around; n += 2) {
      const double t = std::max(time + n * step, 0.0);
      const auto [low, high] = signal.over(t, t);
      if (std::isfinite(high - low)) size = std::max({size, -low, high});
    }
    floors.push_back(tolerance_ * size);
  }
  for (std::size_t i = 0; i < signals_.size() && step > shortest;) {
    if (resolves(signals_[i], time, step, floors[i])) {
      ++i;
    } else {
      step = std::max(step / 2, shortest);
      i = 0;
    }
  }
  return step;
}

}  // namespace piola
