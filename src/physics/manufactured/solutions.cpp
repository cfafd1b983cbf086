#include <numbers>
#include <utility>

#include "jet.hpp"
#include "piola/physics/manufactured.hpp"

namespace piola {
namespace {

using std::numbers::pi;

/// Jets in space and, as the last variable, time.
template <int dimension>
struct SpaceTime {
  static constexpr int dim = dimension;
  using Scalar = Jet<dim + 1>;
  using Vector = std::array<Scalar, dim>;
  using Angle = Wave<dim + 1>;
};

struct PaperFields : SpaceTime<2> {
  static Vector vortex(const Vector& x, const Scalar& strength) {
    const Scalar a = x[0] * (x[0] - 1);
    const Scalar b = x[1] * (x[1] - 1);
    const Scalar ab = a * b;
    const Scalar common = strength * ab * ab;
    return {-2 * common * a * (x[1] - 0.5), 2 * common * b * (x[0] - 0.5)};
  }
  static Vector velocity(const Vector& x, const Scalar& t) { return vortex(x, Angle(2 * t).sin); }
  static Scalar pressure(const Vector& x, const Scalar& t) {
    const Scalar root = (x[0] - 0.5) * (x[1] - 1);
    const Scalar square = root * root;
    return square * square * Angle(2 * t).sin;
  }
  static Vector displacement(const Vector& X, const Scalar& t) {
    const Scalar sine = Angle(t).sin;
    return vortex(X, sine * sine);
  }
  static Vector mesh_displacement(const Vector& X, const Scalar& t) { return displacement(X, t); }
};

/// The mesh follows a chain of shears, each along one axis by a sine of the next coordinate. The last takes the moved
/// x, so the map keeps volumes and has an inverse in closed form. The fluid adds a vortex that vanishes on the
/// interface, and the solid a compression that does.
template <int dim>
struct LargeFields : SpaceTime<dim> {
  using Scalar = typename SpaceTime<dim>::Scalar;
  using Vector = typename SpaceTime<dim>::Vector;
  using Angle = typename SpaceTime<dim>::Angle;
  static constexpr int last = dim - 1;

  /// The size of the shears, sin(t)^4 / 4, and its rate.
  static std::pair<Scalar, Scalar> amplitude(const Scalar& t) {
    const Angle clock(t);
    const Scalar cube = clock.sin * clock.sin * clock.sin;
    return {0.25 * cube * clock.sin, cube * clock.cos};
  }

  static Vector velocity(const Vector& x, const Scalar& t) {
    const auto [size, rate] = amplitude(t);
    const Angle along_x(pi * x[0]);

    // Undo the shears, the last first. `slope` is the derivative of the current one's displacement along x.
    Vector u;
    Angle shear = along_x;
    Scalar slope = pi * size * shear.cos;
    for (int i = last; i > 0; --i) {
      u[i] = rate * shear.sin;
      shear = Angle(pi * (x[i] - size * shear.sin));
      slope = -pi * size * shear.cos * slope;
    }
    u[0] = rate * shear.sin;
    u[last] = u[last] + pi * size * along_x.cos * u[0];

    // The curl of psi = strength depth^2 cos(pi y), where depth = X - 1/2.
    const Scalar depth = x[0] - size * shear.sin - 0.5;
    const Angle along_y(pi * x[1]);
    Scalar strength = 4 * size * depth;
    if constexpr (dim == 3) strength = strength * Angle(pi * x[2]).cos;
    u[0] = u[0] - pi * strength * (2 * size * shear.cos * along_y.cos + depth * along_y.sin);
    u[1] = u[1] + 2 * strength * (slope - 1) * along_y.cos;
    return u;
  }

  static Scalar pressure(const Vector& x, const Scalar& t) {
    Scalar p = 4 * amplitude(t).first;
    for (const Scalar& coordinate : x) p = p * Angle(pi * coordinate).cos;
    return p;
  }

  static Vector mesh_displacement(const Vector& X, const Scalar& t) {
    const Scalar size = amplitude(t).first;
    Vector eta;
    for (int i = 0; i < last; ++i) eta[i] = size * Angle(pi * X[i + 1]).sin;
    eta[last] = size * Angle(pi * (X[0] + eta[0])).sin;
    return eta;
  }

  static Vector displacement(const Vector& X, const Scalar& t) {
    const Scalar strength = amplitude(t).first * (X[0] - 0.5);
    Vector d = mesh_displacement(X, t);
    d[0] = d[0] + strength * Angle(pi * X[1]).cos;
    d[1] = d[1] + strength * Angle(pi * X[0]).sin;
    if constexpr (dim == 3) d[2] = d[2] + strength * Angle(pi * X[2]).sin;
    return d;
  }
};

/// The data that make the given fields a solution. Their velocity must be free of divergence.
template <class Fields>
class Forced : public ManufacturedSolution {
 public:
  explicit Forced(ManufacturedParameters parameters) : parameters_(std::move(parameters)) {}

  [[nodiscard]] ExactField velocity(const Point& x, double t) const override {
    return field(at(Fields::velocity, x, t));
  }
  [[nodiscard]] double pressure(const Point& x, double t) const override { return at(Fields::pressure, x, t).value(); }
  [[nodiscard]] ExactField displacement(const Point& X, double t) const override {
    return field(at(Fields::displacement, X, t));
  }
  [[nodiscard]] ExactField mesh_displacement(const Point& X, double t) const override {
    return field(at(Fields::mesh_displacement, X, t));
  }

  [[nodiscard]] Point fluid_force(const Point& x, double t) const override {
    const Vector jets = at(Fields::velocity, x, t);
    const Scalar p = at(Fields::pressure, x, t);
    const ExactField u = field(jets);
    Point force = parameters_.fluid_density * (u.rate + u.gradient * u.value) - parameters_.viscosity * laplacian(jets);
    for (int i = 0; i < dim; ++i) force[i] += p.first(i);
    return force;
  }

  [[nodiscard]] Point solid_force(const Point& X, double t) const override {
    const Vector d = at(Fields::displacement, X, t);
    const Tensor H = field(d).gradient;
    Point force{};
    for (int j = 0; j < dim; ++j) {
      const Tensor change = parameters_.material->stress_derivative(H, gradient_change(d, j));
      for (int i = 0; i < dim; ++i) force[i] -= change[i][j];
      force[j] += parameters_.solid_density * d[j].second(dim, dim);
    }
    return force;
  }

  [[nodiscard]] Point mesh_force(const Point& X, double t) const override {
    return -1 * laplacian(at(Fields::mesh_displacement, X, t));
  }

  [[nodiscard]] Point interface_load(const Point& X, const Point& N, double t) const override {
    const ExactField eta = mesh_displacement(X, t);
    const Point x = X + eta.value;
    const Tensor gradient = velocity(x, t).gradient;
    const Tensor cauchy = parameters_.viscosity * (gradient + transpose(gradient)) - pressure(x, t) * identity_tensor;
    const Tensor piola = parameters_.material->stress(displacement(X, t).gradient);
    return piola * N - cauchy * (cofactor(identity_tensor + eta.gradient) * N);
  }

 private:
  static constexpr int dim = Fields::dim;
  using Scalar = typename Fields::Scalar;
  using Vector = typename Fields::Vector;

  template <class Result>
  static Result at(Result (*function)(const Vector&, const Scalar&), const Point& x, double t) {
    Vector position;
    for (int i = 0; i < dim; ++i) position[i] = Scalar::variable(i, x[i]);
    return function(position, Scalar::variable(dim, t));
  }

  /// The derivative of a field's gradient along one variable.
  static Tensor gradient_change(const Vector& jets, int variable) {
    Tensor change{};
    for (int i = 0; i < dim; ++i) {
      for (int j = 0; j < dim; ++j) change[i][j] = jets[i].second(j, variable);
    }
    return change;
  }

  static ExactField field(const Vector& jets) {
    ExactField result{.rate_gradient = gradient_change(jets, dim)};
    for (int i = 0; i < dim; ++i) {
      result.value[i] = jets[i].value();
      result.rate[i] = jets[i].first(dim);
      for (int j = 0; j < dim; ++j) result.gradient[i][j] = jets[i].first(j);
    }
    return result;
  }

  static Point laplacian(const Vector& jets) {
    Point sum{};
    for (int i = 0; i < dim; ++i) {
      for (int j = 0; j < dim; ++j) sum[i] += jets[i].second(j, j);
    }
    return sum;
  }

  ManufacturedParameters parameters_;
};

}  // namespace

std::shared_ptr<const ManufacturedSolution> paper_solution(const ManufacturedParameters& parameters) {
  return std::make_shared<Forced<PaperFields>>(parameters);
}

std::shared_ptr<const ManufacturedSolution> large_solution(const ManufacturedParameters& parameters) {
  if (parameters.dim == 2) return std::make_shared<Forced<LargeFields<2>>>(parameters);
  return std::make_shared<Forced<LargeFields<3>>>(parameters);
}

}  // namespace piola
