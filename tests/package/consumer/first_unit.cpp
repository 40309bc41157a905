// Its argument is double_pancake.toml, which the second unit reads.
double end_of_case(const char* file);

int main(int argc, char** argv) {
  return argc == 2 && end_of_case(argv[1]) == 140 ? 0 : 1;
}
