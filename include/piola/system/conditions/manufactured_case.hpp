#pragma once

#include <memory>

#include "piola/input/case.hpp"
#include "piola/physics/manufactured.hpp"

namespace piola {

/// The solution that -manufactured names, for the case's materials; null for none.
std::shared_ptr<const ManufacturedSolution> manufactured_solution(const Case& setup, int dim);

}  // namespace piola
