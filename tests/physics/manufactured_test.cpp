#include "piola/physics/manufactured.hpp"

#include <gtest/gtest.h>

#include <numbers>

namespace piola {
namespace {

using std::numbers::pi;

constexpr double step = 1e-5;
constexpr double now = 1.1;

/// The central difference of a function of one number, at 0.
template <class Function>
auto slope(const Function& f) {
  return 0.5 / step * (f(step) - f(-step));
}

class EverySolution : public testing::TestWithParam<std::pair<bool, int>> {
 protected:
  const bool large = GetParam().first;
  const int dim = GetParam().second;
  const ManufacturedParameters given{dim, 1.7, 0.6, 2.3, solid_models()[1].make(1.4, 3.1, {})};
  const std::shared_ptr<const ManufacturedSolution> exact = large ? large_solution(given) : paper_solution(given);
  const Point x{0.37, 0.29, dim == 3 ? 0.61 : 0};
  const Point on_interface{0.5, x[1], x[2]};

  [[nodiscard]] Tensor cauchy(const Point& y) const {
    const Tensor gradient = exact->velocity(y, now).gradient;
    return given.viscosity * (gradient + transpose(gradient)) - exact->pressure(y, now) * identity_tensor;
  }
  [[nodiscard]] Tensor piola(const Point& y) const {
    return given.material->stress(exact->displacement(y, now).gradient);
  }
  [[nodiscard]] Point divergence(const std::function<Tensor(const Point&)>& field) const {
    Point sum{};
    for (int j = 0; j < dim; ++j) {
      sum = sum + slope([&](double s) { return field(x + s * identity_tensor[j]) * identity_tensor[j]; });
    }
    return sum;
  }
  static void expect_close(const Point& a, const Point& b) { EXPECT_LT(norm(a - b), 1e-7 * norm(b)); }
};

TEST_P(EverySolution, DerivativesMatchDifferences) {
  for (const auto field : {&ManufacturedSolution::velocity, &ManufacturedSolution::displacement,
                           &ManufacturedSolution::mesh_displacement}) {
    const auto at = [&](const Point& y, double t) { return (*exact.*field)(y, t); };
    expect_close(at(x, now).rate, slope([&](double s) { return at(x, now + s).value; }));
    for (int j = 0; j < dim; ++j) {
      const Point axis = identity_tensor[j];
      expect_close(at(x, now).gradient * axis, slope([&](double s) { return at(x + s * axis, now).value; }));
      expect_close(at(x, now).rate_gradient * axis, slope([&](double s) { return at(x + s * axis, now).rate; }));
    }
  }
}

TEST_P(EverySolution, SatisfiesTheEquationsWithItsForces) {
  const ExactField u = exact->velocity(x, now);
  EXPECT_NEAR(trace(u.gradient), 0, 1e-14);
  expect_close(exact->fluid_force(x, now), given.fluid_density * (u.rate + u.gradient * u.value) -
                                               divergence([&](const Point& y) { return cauchy(y); }));
  const Point acceleration = slope([&](double s) { return exact->displacement(x, now + s).rate; });
  expect_close(exact->solid_force(x, now),
               given.solid_density * acceleration - divergence([&](const Point& y) { return piola(y); }));
  expect_close(exact->mesh_force(x, now),
               -1 * divergence([&](const Point& y) { return exact->mesh_displacement(y, now).gradient; }));
}

TEST_P(EverySolution, FitsTogetherOnTheInterface) {
  const ExactField d = exact->displacement(on_interface, now);
  const Point moved = on_interface + d.value;
  expect_close(exact->mesh_displacement(on_interface, now).value, d.value);
  // The paper's velocity belongs to the unmoved interface.
  expect_close(exact->velocity(large ? moved : on_interface, now).value, d.rate);

  const Tensor tangents = transpose(identity_tensor + d.gradient);
  const Point out_of_solid{-1, 0, 0};
  expect_close(exact->interface_load(on_interface, out_of_solid, now),
               piola(on_interface) * out_of_solid + cauchy(moved) * cross(tangents[1], tangents[2]));
}

INSTANTIATE_TEST_SUITE_P(Manufactured, EverySolution,
                         testing::Values(std::pair{false, 2}, std::pair{true, 2}, std::pair{true, 3}));

TEST(Manufactured, PaperIsAsPrinted) {
  const auto exact = paper_solution({});
  const double x = 0.3;
  const double y = 0.8;
  const Point shape{-std::pow(x * (x - 1), 3) * std::pow(y * (y - 1), 2) * (2 * y - 1),
                    std::pow(x * (x - 1), 2) * std::pow(y * (y - 1), 3) * (2 * x - 1), 0};
  EXPECT_LT(norm(exact->velocity({x, y, 0}, now).value - std::sin(2 * now) * shape), 1e-18);
  EXPECT_LT(norm(exact->displacement({x, y, 0}, now).value - std::pow(std::sin(now), 2) * shape), 1e-18);
  EXPECT_NEAR(exact->pressure({x, y, 0}, now), std::pow((x - 0.5) * (y - 1), 4) * std::sin(2 * now), 1e-20);
}

TEST(Manufactured, LargeIsTheMeshVelocityPlusTheCurlOfItsStreamFunction) {
  const auto exact = large_solution({});
  const double a = std::pow(std::sin(now), 4);
  const auto psi = [a](double x, double y) {
    const double X = x - a / 4 * std::sin(pi * (y - a / 4 * std::sin(pi * x)));
    return a * (X - 0.5) * (X - 0.5) * std::cos(pi * y);
  };
  const Point X{0.2, 0.7, 0};
  const ExactField eta = exact->mesh_displacement(X, now);
  const Point x = X + eta.value;
  const Point curl{slope([&](double s) { return psi(x[0], x[1] + s); }),
                   -slope([&](double s) { return psi(x[0] + s, x[1]); }), 0};
  EXPECT_LT(norm(exact->velocity(x, now).value - eta.rate - curl), 1e-9);
}

}  // namespace
}  // namespace piola
