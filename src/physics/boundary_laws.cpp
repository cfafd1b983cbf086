#include "piola/physics/boundary_laws.hpp"

namespace piola {
namespace {

/// Data at a surface point, with the derivative along the displacement.
struct Sample {
  Point value{};
  Tensor slopes{};

  Sample(const VectorData& data, Frame frame, int dim, const SurfacePoint& at) {
    const Point x = frame == Frame::current ? at.initial_position + at.displacement : at.initial_position;
    value = at.load * data.at(x, at.time);
    if (frame != Frame::current || !at.with_slopes) return;
    slopes = at.load * data.gradient(x, at.time, dim, std::pow(norm(at.initial_area), 1.0 / (dim - 1)));
  }
};

}  // namespace

SurfaceLaw open_boundary(double density, double backflow) {
  return [=](const SurfacePoint& at, SurfaceFlux& flux) {
    const Point drift = at.velocity - at.surface_velocity;
    const double outflow = dot(drift, at.area);
    const double factor = density * (outflow < 0 ? 0.5 - backflow : 0.5);
    const Tensor by_drift = outer(factor * at.velocity, at.area);
    flux.force = flux.force + factor * outflow * at.velocity;
    flux.by_velocity = flux.by_velocity + by_drift + factor * outflow * identity_tensor;
    flux.by_surface_velocity = flux.by_surface_velocity - by_drift;
    flux.by_area = flux.by_area + outer(factor * at.velocity, drift);
  };
}

SurfaceLaw pressure_load(const VectorData& pressure, Frame frame, int dim) {
  return [=](const SurfacePoint& at, SurfaceFlux& flux) {
    const Sample p(pressure, frame, dim, at);
    flux.force = flux.force + p.value[0] * (frame == Frame::initial ? at.initial_area : at.area);
    if (frame != Frame::initial) flux.by_area = flux.by_area + p.value[0] * identity_tensor;
    flux.by_displacement = flux.by_displacement + outer(at.area, p.slopes[0]);
  };
}

SurfaceLaw traction_load(const VectorData& traction, Frame frame, int dim) {
  return [=](const SurfacePoint& at, SurfaceFlux& flux) {
    const Sample t(traction, frame, dim, at);
    const double area = norm(frame == Frame::current ? at.area : at.initial_area);
    flux.force = flux.force - area * t.value;
    if (frame == Frame::current) flux.by_area = flux.by_area - outer((1 / area) * t.value, at.area);
    flux.by_displacement = flux.by_displacement - area * t.slopes;
  };
}

SurfaceLaw elastic_support(double stiffness, double damping) {
  return [=](const SurfacePoint& at, SurfaceFlux& flux) {
    const double area = norm(at.initial_area);
    flux.force = flux.force + area * (stiffness * (at.displacement + at.load * at.prestrain) + damping * at.velocity);
    flux.by_displacement = flux.by_displacement + area * stiffness * identity_tensor;
    flux.by_velocity = flux.by_velocity + area * damping * identity_tensor;
  };
}

SurfaceLaw enclosed_volume(double factor, int dim) {
  return [weight = factor / dim](const SurfacePoint& at, SurfaceFlux& flux) {
    flux.gauge += weight * (dot(at.displacement, at.area) + dot(at.initial_position, at.area - at.initial_area));
    flux.gauge_by_displacement = flux.gauge_by_displacement + weight * at.area;
    flux.gauge_by_area = flux.gauge_by_area + weight * (at.initial_position + at.displacement);
  };
}

SurfaceLaw outlet(const Windkessel& windkessel) {
  return [=](const SurfacePoint& at, SurfaceFlux& flux) {
    const double resistance = windkessel.resistance(at.shift);
    flux.force = flux.force + at.lumped * at.area;
    flux.by_area = flux.by_area + at.lumped * identity_tensor;
    flux.by_lumped = flux.by_lumped + at.area;
    flux.gauge -= resistance * dot(at.velocity, at.area);
    flux.gauge_by_velocity = flux.gauge_by_velocity - resistance * at.area;
    flux.gauge_by_area = flux.gauge_by_area - resistance * at.velocity;
  };
}

}  // namespace piola
