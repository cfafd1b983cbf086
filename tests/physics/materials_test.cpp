#include "piola/physics/materials.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "piola/physics/solid/law.hpp"

namespace piola {
namespace {

constexpr double mu = 1.3;
constexpr double lambda = 4.1;
constexpr double fraction = 0.3;
constexpr Tensor strain{{{0.31, -0.12, 0.07}, {0.22, -0.18, 0.15}, {-0.09, 0.04, 0.26}}};
constexpr Tensor direction{{{0.5, 0.8, -0.3}, {-0.6, 0.2, 0.9}, {0.4, -0.7, 0.1}}};
constexpr Tensor spin{{{0, -0.9, 0.4}, {0.9, 0, -0.6}, {-0.4, 0.6, 0}}};

/// Every parameter of a model is `fraction`.
constexpr MaterialData isotropic{
    .mu = mu,
    .lambda = lambda,
    .viscosity = 0.7,
    .parameters = {fraction, fraction, fraction, fraction, fraction, fraction, fraction, fraction}};
constexpr MaterialData fibrous = [] {
  MaterialData data = isotropic;
  data.fibers = {{{0.8, 0.6, 0}, {0.6, -0.8, 0}}};
  return data;
}();

double size(const Tensor& A) { return std::sqrt(contract(A, A)); }
Tensor in_plane(const Tensor& A) { return {{{A[0][0], A[0][1], 0}, {A[1][0], A[1][1], 0}, {}}}; }

const SolidLaw& law_of(const std::string& name) {
  return *std::ranges::find(solid_models(), name, &SolidModel::name)->law;
}

/// Compares the tangent, and for a law without rates the stress, with central differences.
void expect_derivatives(const SolidLaw& law, int dim) {
  const double step = 1e-5;
  const double shift = 1.7;
  const auto part = [dim](const Tensor& A) { return dim == 2 ? in_plane(A) : A; };
  const Tensor dH = part(direction);
  const auto at = [&](double way) {
    return MaterialPoint{&fibrous, part(strain) + way * dH, part(transpose(direction)) + way * shift * dH, shift};
  };
  const Tangent tangent = whole_tangent(law, at(0), dim);
  EXPECT_LT(size(tangent(dH) - 0.5 / step * (whole_stress(law, at(step)) - whole_stress(law, at(-step)))), 1e-7);
  const double asymmetry = contract(tangent(dH), part(spin + strain)) - contract(tangent(part(spin + strain)), dH);
  EXPECT_EQ(std::abs(asymmetry) < 1e-12, law.traits.is_symmetric) << asymmetry;
  if (law.traits.uses_rate) return;
  const double work = (whole_energy(law, at(step)) - whole_energy(law, at(-step))) / (2 * step);
  EXPECT_NEAR(contract(whole_stress(law, at(0)), dH), work, 1e-8);
}

TEST(SolidLaws, HaveTheStatedDerivativesAndSymmetry) {
  for (const SolidModel& model : solid_models()) {
    SCOPED_TRACE(model.name);
    for (const int dim : {2, 3}) {
      expect_derivatives(*model.law, dim);
      expect_derivatives(*with_viscosity(model.law), dim);
    }
    expect_derivatives(*in_plane_stress(model.law), 2);
    expect_derivatives(*with_viscosity(in_plane_stress(model.law)), 2);
  }
}

TEST(SolidLaws, TinyStrainsObeyHookesLawWithoutLosingDigits) {
  const auto expect_hooke = [](const SolidLaw& law, const Tensor& H, const Tensor& hooke) {
    EXPECT_LT(size(1e12 * whole_stress(law, {&isotropic, 1e-12 * H}) - hooke), 1e-10);
    EXPECT_NEAR(1e14 * whole_energy(law, {&isotropic, 1e-7 * H}), contract(hooke, H) / 2, 1e-6);
  };
  const Tensor hooke = mu * (strain + transpose(strain)) + lambda * trace(strain) * identity_tensor;
  const Tensor flat = in_plane(strain);
  const double sheet_lambda = 2 * mu * lambda / (lambda + 2 * mu);
  for (const SolidModel& model : solid_models()) {
    SCOPED_TRACE(model.name);
    expect_hooke(*model.law, strain, hooke);
    expect_hooke(*in_plane_stress(model.law), flat,
                 mu * (flat + transpose(flat)) + sheet_lambda * trace(flat) * in_plane(identity_tensor));
  }
}

TEST(SolidLaws, NonlinearOnesTurnWithTheBodyAndDoNotDampItsTurning) {
  const Tensor rotation = (identity_tensor + spin) * inverse(identity_tensor - spin);
  const Tensor F = rotation * (identity_tensor + strain);
  const MaterialPoint still{&fibrous, strain};
  const MaterialPoint turning{&fibrous, F - identity_tensor, spin * F};
  for (const SolidModel& model : solid_models()) {
    if (model.law->traits.is_linear) continue;
    const auto law = with_viscosity(model.law);
    EXPECT_NEAR(whole_energy(*law, turning), whole_energy(*law, still), 1e-13) << model.name;
    EXPECT_LT(size(whole_stress(*law, turning) - rotation * whole_stress(*law, still)), 1e-13) << model.name;
  }
}

// At constant volume and a stretch s, the axial less the lateral Cauchy stress is 2 (C10 + C01 / s) (s^2 - 1 / s).
TEST(SolidLaws, RubbersMatchTheTextbookInUniaxialTension) {
  const double s = 2.25;
  const Tensor F{{{s, 0, 0}, {0, 1 / 1.5, 0}, {0, 0, 1 / 1.5}}};
  for (const auto& [name, share] : {std::pair{"neohookean", 0.0}, {"mooney_rivlin", fraction}}) {
    const Tensor cauchy = whole_stress(law_of(name), {&isotropic, F - identity_tensor}) * transpose(F);
    EXPECT_NEAR(cauchy[0][0] - cauchy[1][1], mu * (1 - share + share / s) * (s * s - 1 / s), 1e-13) << name;
  }
}

TEST(SolidLaws, RubbersHaveNoStressWhenInverted) {
  for (const char* name : {"neohookean", "mooney_rivlin"}) {
    for (const double squeeze : {-1.0, -1.5}) {
      EXPECT_TRUE(std::isnan(law_of(name).stress({&isotropic, {{{squeeze, 0, 0}}}})[0][0]));
    }
  }
}

TEST(PlaneStress, LeavesTheFacesFreeAtAnyStretchAndCompressibility) {
  for (const SolidModel& model : solid_models()) {
    const auto sheet = in_plane_stress(model.law);
    for (const double stiffness : {-0.5, 0.0, 4.0, 1e4}) {
      for (const double stretch : {0.7, 1.0, 1.15}) {
        MaterialData data = fibrous;
        data.lambda = stiffness;
        MaterialPoint at{&data, {{{stretch - 1, 0.1, 0}, {0, stretch - 1, 0}, {}}}};
        at.H[2][2] = sheet->thickness_strain(at);
        EXPECT_NEAR(whole_stress(*model.law, at)[2][2], 0, 1e-10) << model.name << " " << stiffness << " " << stretch;
        EXPECT_GT(at.H[2][2], -0.9);
      }
    }
  }
}

// The law's thickness stretch squared is 1 - 2 lambda tr(E) / (lambda + 2 mu).
TEST(PlaneStress, AnOverstretchedStVenantKirchhoffSheetHasNoThickness) {
  const auto sheet = in_plane_stress(solid_models()[1].law);
  EXPECT_EQ(sheet->thickness_strain({&isotropic, {{{0.7, 0, 0}}}}), -1);
}

TEST(CarreauYasuda, HasItsTwoPlateausAndItsSlope) {
  const FluidModel& model = *std::ranges::find(fluid_models(), "carreau_yasuda", &FluidModel::name);
  for (const double a : {0.64, 2.0}) {
    const auto law = model.make(0.16, std::vector{0.0035, 8.2, 0.2, a});
    EXPECT_EQ(law->at(0).viscosity, 0.16);
    EXPECT_TRUE(std::isfinite(law->at(0).derivative));
    EXPECT_NEAR(law->at(1e30).viscosity, 0.0035, 1e-12);
    EXPECT_NEAR(law->at(1 / (8.2 * 8.2)).viscosity, 0.0035 + 0.1565 * std::pow(2, -0.8 / a), 1e-15);
    EXPECT_NEAR(law->at(0.3).derivative, (law->at(0.3 + 1e-6).viscosity - law->at(0.3 - 1e-6).viscosity) / 2e-6, 1e-9);
  }
}

}  // namespace
}  // namespace piola
