#include "piola/physics/materials.hpp"

#include <gtest/gtest.h>

#include <algorithm>

namespace piola {
namespace {

constexpr double mu = 1.3;
constexpr double lambda = 4.1;
constexpr double fraction = 0.3;
constexpr Tensor strain{{{0.31, -0.12, 0.07}, {0.22, -0.18, 0.15}, {-0.09, 0.04, 0.26}}};
constexpr Tensor direction{{{0.5, 0.8, -0.3}, {-0.6, 0.2, 0.9}, {0.4, -0.7, 0.1}}};

double size(const Tensor& A) { return std::sqrt(contract(A, A)); }

std::shared_ptr<const SolidMaterial> solid(const std::string& name) {
  const SolidModel& model = *std::ranges::find(solid_models(), name, &SolidModel::name);
  return model.make(mu, lambda, std::vector(model.parameters.size(), fraction));
}

TEST(SolidLaws, StressIsTheDerivativeOfTheEnergyAndHasTheStatedOne) {
  const double step = 1e-5;
  for (const SolidModel& model : solid_models()) {
    const auto law = solid(model.name);
    const Tensor ahead = strain + step * direction;
    const Tensor behind = strain - step * direction;
    const double slope = (law->energy(ahead) - law->energy(behind)) / (2 * step);
    EXPECT_NEAR(contract(law->stress(strain), direction), slope, 1e-8) << model.name;
    const Tensor change = 0.5 / step * (law->stress(ahead) - law->stress(behind));
    EXPECT_LT(size(law->stress_derivative(strain, direction) - change), 1e-7) << model.name;
  }
}

TEST(SolidLaws, TinyStrainsObeyHookesLawWithoutLosingDigits) {
  const Tensor hooke = mu * (strain + transpose(strain)) + lambda * trace(strain) * identity_tensor;
  for (const SolidModel& model : solid_models()) {
    const auto law = solid(model.name);
    EXPECT_LT(size(1e12 * law->stress(1e-12 * strain) - hooke), 1e-10) << model.name;
    EXPECT_NEAR(1e14 * law->energy(1e-7 * strain), contract(hooke, strain) / 2, 1e-6) << model.name;
  }
}

TEST(SolidLaws, NonlinearOnesTurnWithTheBody) {
  const Tensor spin{{{0, -0.9, 0.4}, {0.9, 0, -0.6}, {-0.4, 0.6, 0}}};
  const Tensor rotation = (identity_tensor + spin) * inverse(identity_tensor - spin);
  const Tensor turned = rotation * (identity_tensor + strain) - identity_tensor;
  for (const SolidModel& model : solid_models()) {
    const auto law = solid(model.name);
    if (law->is_linear()) continue;
    EXPECT_NEAR(law->energy(turned), law->energy(strain), 1e-13) << model.name;
    EXPECT_LT(size(law->stress(turned) - rotation * law->stress(strain)), 1e-13) << model.name;
  }
}

// At constant volume and a stretch s, the axial less the lateral Cauchy stress is 2 (C10 + C01 / s) (s^2 - 1 / s).
TEST(SolidLaws, RubbersMatchTheTextbookInUniaxialTension) {
  const double s = 2.25;
  const Tensor F{{{s, 0, 0}, {0, 1 / 1.5, 0}, {0, 0, 1 / 1.5}}};
  for (const auto& [name, share] : {std::pair{"neohookean", 0.0}, {"mooney_rivlin", fraction}}) {
    const Tensor cauchy = solid(name)->stress(F - identity_tensor) * transpose(F);
    EXPECT_NEAR(cauchy[0][0] - cauchy[1][1], mu * (1 - share + share / s) * (s * s - 1 / s), 1e-13) << name;
  }
}

TEST(SolidLaws, RubbersHaveNoStressWhenInverted) {
  for (const char* name : {"neohookean", "mooney_rivlin"}) {
    for (const double squeeze : {-1.0, -1.5}) EXPECT_TRUE(std::isnan(solid(name)->stress({{{squeeze, 0, 0}}})[0][0]));
  }
}

TEST(CarreauYasuda, HasItsTwoPlateausAndItsSlope) {
  const FluidModel& model = *std::ranges::find(fluid_models(), "carreau_yasuda", &FluidModel::name);
  for (const double a : {0.64, 2.0}) {
    const auto law = model.make(0.16, std::vector{0.0035, 8.2, 0.2, a});
    EXPECT_EQ(law->at(0).viscosity, 0.16);
    EXPECT_TRUE(std::isfinite(law->at(0).slope));
    EXPECT_NEAR(law->at(1e30).viscosity, 0.0035, 1e-12);
    EXPECT_NEAR(law->at(1 / (8.2 * 8.2)).viscosity, 0.0035 + 0.1565 * std::pow(2, -0.8 / a), 1e-15);
    EXPECT_NEAR(law->at(0.3).slope, (law->at(0.3 + 1e-6).viscosity - law->at(0.3 - 1e-6).viscosity) / 2e-6, 1e-9);
  }
}

}  // namespace
}  // namespace piola
