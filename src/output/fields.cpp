#include "piola/output/fields.hpp"

namespace piola {
namespace {

Point curl(const Tensor& gradient) {
  return {gradient[2][1] - gradient[1][2], gradient[0][2] - gradient[2][0], gradient[1][0] - gradient[0][1]};
}

double von_mises_of(const Tensor& stress) {
  const Tensor deviator = stress - (trace(stress) / 3) * identity_tensor;
  return std::sqrt(1.5 * contract(deviator, deviator));
}

}  // namespace

FieldSampler::FieldSampler(const Mesh& mesh)
    : drawing_(mesh.dim, mesh.order), points_(mesh.dim, mesh.order, drawing_.points()) {}

FieldFrame FieldSampler::frame(const Solution& solution) const {
  const Mesh& mesh = solution.mesh();
  PointField points("points", 3);
  PointField velocity("velocity", 3);
  PointField pressure("pressure", 1);
  PointField displacement("displacement", 3);
  PointField vorticity("vorticity", 3);
  PointField stress("stress", 9);
  PointField von_mises("von_mises", 1);
  std::vector<std::int64_t> regions;
  std::vector<bool> mirrored;

  std::vector<PointValues> samples(points_.points.size());
  for (PetscInt cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const bool fluid = mesh.cells[cell].region == Region::fluid;
    solution.sample(cell, points_, samples);
    for (const PointValues& sample : samples) {
      points.add(sample.initial_position + sample.displacement);
      velocity.add(sample.velocity);
      pressure.add(fluid ? sample.pressure : 0);
      displacement.add(sample.displacement);
      vorticity.add(fluid ? curl(sample.velocity_gradient) : Point{});
      stress.add(sample.stress);
      von_mises.add(fluid ? 0 : von_mises_of(sample.stress));
    }
    regions.insert(regions.end(), drawing_.cell_count(), fluid ? 0 : 1);
    mirrored.push_back(determinant(samples[0].initial_map) < 0);
  }

  FieldFrame frame{points.release(), drawing_.cells(mesh.comm, mirrored), {}, {}};
  for (PointField* field : {&velocity, &pressure, &displacement, &vorticity, &stress, &von_mises}) {
    frame.point_fields.push_back(field->release());
  }
  frame.cell_fields.push_back({"region", 1, std::move(regions)});
  return frame;
}

}  // namespace piola
