#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "piola/input/case/solid_formulas.hpp"
#include "piola/system/model.hpp"
#include "piola/system/properties/wall_frames.hpp"

namespace piola {

/// The solid's material parameters and fibre directions at the quadrature points of this rank's cells. A uniform
/// material is stored once.
class SolidProperties {
 public:
  /// Collective. Throws an input error for an inadmissible value anywhere. Redirects Model::materials to its own copies
  /// of the settings, in which a parameter that varies has its geometric mean.
  static std::shared_ptr<const SolidProperties> evaluate(Model& model);

  /// Collective.
  explicit SolidProperties(const Model& model);

  /// `number` is the place of a cell in Model::solid_cells.
  [[nodiscard]] const SolidLaw& law(PetscInt number) const { return *solid(number).formulas.law; }
  /// At each quadrature point, or one for all.
  [[nodiscard]] std::span<const MaterialData> data(PetscInt number) const;
  /// The same at other points. The result may lie in `storage`.
  std::span<const MaterialData> data(PetscInt number, const SamplePoints& points,
                                     std::vector<MaterialData>& storage) const;
  /// The mean over a cell's quadrature points.
  [[nodiscard]] double mean(PetscInt number, double MaterialData::*property) const;

 private:
  struct Solid {
    SolidSettings settings;
    SolidFormulas formulas;
    std::optional<MaterialData> uniform{};
  };

  [[nodiscard]] const Solid& solid(PetscInt number) const {
    return solids_[model_.solid(model_.solid_cells[number]).number];
  }
  /// `values` takes the mesh's data, and must outlive the result.
  SolidFormulas::Place place(PetscInt number, const SamplePoints& points, int q, std::vector<double>& values) const;
  void evaluate_cell(PetscInt number);
  void find_typical_values();

  const Model& model_;
  std::vector<Solid> solids_;  ///< as in the Case
  std::optional<WallFrames> frames_;
  std::vector<MaterialData> varying_;
  std::vector<std::size_t> starts_;  ///< of each cell in `varying_`; empty if all materials are uniform
};

}  // namespace piola
