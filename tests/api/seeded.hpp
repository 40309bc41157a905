// One public name of each kind without its line, marked "missing", among names that have one or need none.
#pragma once

#define HTSMAG_MACRO 1  // missing
#define HTSMAG_DETAIL_MACRO 1

int global_function();  // missing

namespace htsmag {

namespace bare_namespace {             // missing
inline constexpr int constant = 1;     // missing
inline constexpr int with_a_line = 1;  ///< A line.
}  // namespace bare_namespace

namespace detail {

struct Hidden {
  int member;
};

template <class T>
class Base {
 public:
  void inherited();              // missing
  void inherited_with_a_line();  ///< A line.

 private:
  int hidden_;
};

}  // namespace detail

template <class T>
concept Concept = sizeof(T) > 1;  // missing

template <class T>
using Alias = T;  // missing

template <class T>
inline constexpr T variable_template = 1;  // missing

[[nodiscard]] [[gnu::cold]] int free_function(int x);  // missing

/// A line.
int overloaded(int x);
int overloaded(double x);  // missing

enum class Bare {  // missing
  with_a_line      ///< A line.
};

/// A line.
enum class Enumerators {  // missing
  first,                  ///< A line.
  /// A line.
  second,
  bare
};

struct BareStruct {};  // missing

/// A line.
template <class T = double>
class Class : public detail::Base<T> {
 public:
  struct Nested {};  // missing
  using Type = T;    // missing

  Class() = default;
  Class(const Class&) = delete;
  explicit Class(T x);  // missing

  template <class U>
  requires Concept<U>
  void constrained(U x);  // missing

  T operator()() const;                    // missing
  static T make();                         // missing
  friend void swap(Class& a, Class& b) {}  // missing
  friend struct BareStruct;

  /// A line for the first only.
  T first{0}, second{0};  // missing
  T behind = 0;           ///< A line.
  /// A line, which must not be joined to the one above.
  T above = 0;
  T after = 0;  // missing

 private:
  struct Data;
  struct Private {
    int member;
  };
  void hidden();
};

template <class T>
struct Class<T>::Data {
  int member;
};

template <class T>
Class(T) -> Class<T>;

/// A line.
template <class T>
void instantiated(T x);

extern template class Class<double>;
extern template void instantiated<double>(double);

/// A line, but a base from another header's `detail`.
struct Derived : detail::Elsewhere {};  // missing

/// A line with an @unknown command.  // missing
void warned();

}  // namespace htsmag
