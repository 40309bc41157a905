// Computes the field of one turn. Its argument says whether it must have been built with OpenMP: on or off.
#include <cmath>
#include <cstdio>
#include <htsmag/electromagnetic/field_probe.hpp>
#include <string_view>

#ifdef _OPENMP
constexpr std::string_view openmp = "on";
#else
constexpr std::string_view openmp = "off";
#endif

int main(int argc, char** argv) {
  using namespace htsmag;
  const Magnet<> turn{{.inner_radius = 1,
                       .turns = 1,
                       .turn_pitch = 1e-6,
                       .tape_width = 1e-4,
                       .mesh = {.cells_across_width = 256}}};
  const double field = FieldProbe<>(turn, 0, 0)(turn.uniform_currents(2)).z;
  std::printf("%.6g T, OpenMP %s\n", field, openmp.data());
  return argc == 2 && argv[1] == openmp && std::abs(field / mu0<double> - 1) < 1e-5 ? 0 : 1;
}
