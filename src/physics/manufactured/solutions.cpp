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

/// A function of one variable.
using Factor = Jet<1>;

Factor variable(double value) { return Factor::variable(0, value); }

Factor fourth_power(const Factor& f) {
  const Factor square = f * f;
  return square * square;
}

/// The sine and the cosine of the time, which stays the same for thousands of calls.
const Wave<1>& clock_at(double t) {
  thread_local double last = 0;
  thread_local Wave<1> clock(variable(0));
  if (t != last) clock = Wave<1>(variable(t));
  last = t;
  return clock;
}

struct PaperFields : SpaceTime<2> {
  static Vector vortex(const Point& point, const Factor& strength) {
    const Factor x = variable(point[0]);
    const Factor y = variable(point[1]);
    const Factor a = x * (x - 1);
    const Factor b = y * (y - 1);
    return {separable<3>({a * a * a, b * b * (y - 0.5), -2 * strength}),
            separable<3>({a * a * (x - 0.5), b * b * b, 2 * strength})};
  }
  static Factor pulse(double t) {
    const Wave<1>& clock = clock_at(t);
    return 2 * clock.sin * clock.cos;
  }
  static Vector velocity(const Point& x, double t) { return vortex(x, pulse(t)); }
  static Scalar pressure(const Point& x, double t) {
    return separable<3>({fourth_power(variable(x[0] - 0.5)), fourth_power(variable(x[1] - 1)), pulse(t)});
  }
  static Vector displacement(const Point& X, double t) {
    const Factor& sine = clock_at(t).sin;
    return vortex(X, sine * sine);
  }
  static Vector mesh_displacement(const Point& X, double t) { return displacement(X, t); }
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
  static std::pair<Scalar, Scalar> amplitude(double t) {
    const Wave<1>& clock = clock_at(t);
    const Factor cube = clock.sin * clock.sin * clock.sin;
    return {Scalar::of(dim, 0.25 * cube * clock.sin), Scalar::of(dim, cube * clock.cos)};
  }

  static Vector variables(const Point& point) {
    Vector x;
    for (int i = 0; i < dim; ++i) x[i] = Scalar::variable(i, point[i]);
    return x;
  }

  static Vector velocity(const Point& point, double t) {
    const Vector x = variables(point);
    const auto [size, rate] = amplitude(t);
    const Angle along_x(pi * x[0]);

    // Undo the shears, the last first. `shear_by_x` is the x-derivative of the current shear's displacement.
    Vector u;
    Angle shear = along_x;
    Scalar shear_by_x = pi * size * shear.cos;
    for (int i = last; i > 0; --i) {
      u[i] = rate * shear.sin;
      shear = Angle(pi * (x[i] - size * shear.sin));
      shear_by_x = -pi * size * shear.cos * shear_by_x;
    }
    u[0] = rate * shear.sin;
    u[last] = u[last] + pi * size * along_x.cos * u[0];

    // The curl of psi = strength depth^2 cos(pi y), where depth = X - 1/2.
    const Scalar depth = x[0] - size * shear.sin - 0.5;
    const Angle along_y(pi * x[1]);
    Scalar strength = 4 * size * depth;
    if constexpr (dim == 3) strength = strength * Angle(pi * x[2]).cos;
    u[0] = u[0] - pi * strength * (2 * size * shear.cos * along_y.cos + depth * along_y.sin);
    u[1] = u[1] + 2 * strength * (shear_by_x - 1) * along_y.cos;
    return u;
  }

  static Scalar pressure(const Point& x, double t) {
    std::array<Factor, dim + 1> factors;
    for (int i = 0; i < dim; ++i) factors[i] = Wave<1>(pi * variable(x[i])).cos;
    factors[dim] = fourth_power(clock_at(t).sin);
    return separable(factors);
  }

  static Vector mesh_displacement(const Point& point, double t) {
    const Vector X = variables(point);
    const Scalar size = amplitude(t).first;
    Vector eta;
    for (int i = 0; i < last; ++i) eta[i] = size * Angle(pi * X[i + 1]).sin;
    eta[last] = size * Angle(pi * (X[0] + eta[0])).sin;
    return eta;
  }

  static Vector displacement(const Point& point, double t) {
    const Vector X = variables(point);
    const Scalar strength = amplitude(t).first * (X[0] - 0.5);
    Vector d = mesh_displacement(point, t);
    d[0] = d[0] + strength * Angle(pi * X[1]).cos;
    d[1] = d[1] + strength * Angle(pi * X[0]).sin;
    if constexpr (dim == 3) d[2] = d[2] + strength * Angle(pi * X[2]).sin;
    return d;
  }
};

/// The data that make the given fields a solution. Their velocity must be free of divergence.
/// Inlining all calls lets the compiler drop the derivatives that a function does not use.
template <class Fields>
class Forced : public ManufacturedSolution {
 public:
  explicit Forced(ManufacturedParameters parameters) : parameters_(std::move(parameters)) {}

  [[nodiscard, gnu::flatten]] ExactField velocity(const Point& x, double t) const override {
    return field(Fields::velocity(x, t));
  }
  [[nodiscard, gnu::flatten]] double pressure(const Point& x, double t) const override {
    return Fields::pressure(x, t).value();
  }
  [[nodiscard, gnu::flatten]] ExactField displacement(const Point& X, double t) const override {
    return field(Fields::displacement(X, t));
  }
  [[nodiscard, gnu::flatten]] ExactField mesh_displacement(const Point& X, double t) const override {
    return field(Fields::mesh_displacement(X, t));
  }

  [[nodiscard, gnu::flatten]] Point fluid_force(const Point& x, double t) const override {
    const Vector jets = Fields::velocity(x, t);
    const Scalar p = Fields::pressure(x, t);
    const ExactField u = field(jets);
    Point force = parameters_.fluid_density * (u.rate + u.gradient * u.value) - parameters_.viscosity * laplacian(jets);
    for (int i = 0; i < dim; ++i) force[i] += p.first(i);
    return force;
  }

  [[nodiscard, gnu::flatten]] Point solid_force(const Point& X, double t) const override {
    const Vector d = Fields::displacement(X, t);
    const Tensor H = field(d).gradient;
    Point force{};
    for (int j = 0; j < dim; ++j) {
      const Tensor change = parameters_.material->stress_derivative(H, gradient_change(d, j));
      for (int i = 0; i < dim; ++i) force[i] -= change[i][j];
      force[j] += parameters_.solid_density * d[j].second(dim, dim);
    }
    return force;
  }

  [[nodiscard, gnu::flatten]] Point mesh_force(const Point& X, double t) const override {
    return -1 * laplacian(Fields::mesh_displacement(X, t));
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
