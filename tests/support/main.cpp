#include <gtest/gtest.h>

#include "piola/petsc/session.hpp"

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  const piola::Session session;
  return RUN_ALL_TESTS();
}
