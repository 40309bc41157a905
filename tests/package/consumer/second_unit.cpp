#include <htsmag/io/case_file.hpp>

double end_of_case(const char* file) {
  return htsmag::read_case(file).end;
}
