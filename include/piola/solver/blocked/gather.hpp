#pragma once

#include <petscvec.h>

#include <span>

#include "piola/petsc/check.hpp"
#include "piola/petsc/owned.hpp"

namespace piola {

/// Brings some entries of a distributed vector to this rank, and adds them back. All calls are collective.
class Gather {
 public:
  Gather(Vec model, std::span<const PetscInt> numbers) : size_(numbers.size()) {
    Owned<IS> set;
    check(ISCreateGeneral(PETSC_COMM_SELF, std::ssize(numbers), numbers.data(), PETSC_COPY_VALUES, set.out()));
    check(VecCreateSeq(PETSC_COMM_SELF, std::ssize(numbers), local_.out()));
    check(VecScatterCreate(model, set, local_, nullptr, scatter_.out()));
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] Vec local() const { return local_; }

  void begin(Vec from) const { check(VecScatterBegin(scatter_, from, local_, INSERT_VALUES, SCATTER_FORWARD)); }
  Vec end(Vec from) const {
    check(VecScatterEnd(scatter_, from, local_, INSERT_VALUES, SCATTER_FORWARD));
    return local_;
  }
  Vec fetch(Vec from) const {
    begin(from);
    return end(from);
  }
  /// Sets `to` to the sum of all ranks' local vectors.
  void sum_into(Vec to) const {
    check(VecZeroEntries(to));
    check(VecScatterBegin(scatter_, local_, to, ADD_VALUES, SCATTER_REVERSE));
    check(VecScatterEnd(scatter_, local_, to, ADD_VALUES, SCATTER_REVERSE));
  }

 private:
  std::size_t size_;
  Owned<Vec> local_;
  Owned<VecScatter> scatter_;
};

}  // namespace piola
