#pragma once

#include <petscsys.h>

#include <string>

namespace piola {

/// A phase in the table of -log_view. Every rank must create the same ones in the same order.
class Event {
 public:
  /// Counts the time until it ends.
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
