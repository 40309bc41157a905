// To include the solver is enough: the compiler may inline any part of it.
#include <htsmag/coupling/solver.hpp>
