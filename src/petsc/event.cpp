#include "piola/petsc/event.hpp"

#include "piola/petsc/check.hpp"

namespace piola {

Event::Event(const std::string& name) { check(PetscLogEventRegister(name.c_str(), PETSC_OBJECT_CLASSID, &id_)); }

Event::Scope::Scope(const Event& event) : id_(event.id_) {
  check(PetscLogEventBegin(id_, nullptr, nullptr, nullptr, nullptr));
}

Event::Scope::~Scope() { static_cast<void>(PetscLogEventEnd(id_, nullptr, nullptr, nullptr, nullptr)); }

}  // namespace piola
