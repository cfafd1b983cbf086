#pragma once

#include <petscsys.h>

#include <string>

namespace piola {

/// A PetscLogEvent, for -log_view. Every rank must create the same ones in the same order.
class Event {
 public:
  /// PetscLogEventBegin on construction, and PetscLogEventEnd on destruction.
  class Scope {
   public:
    explicit Scope(const Event& event);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    PetscLogEvent id_;
  };

  explicit Event(const std::string& name);

 private:
  PetscLogEvent id_ = 0;
};

}  // namespace piola
