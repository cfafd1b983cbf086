#include "piola/piola.hpp"

int main(int count, char** arguments) { return piola::run({arguments + 1, arguments + count}); }
