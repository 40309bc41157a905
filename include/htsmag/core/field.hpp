// Values per cell: the owning arrays that solvers return, and the view through which they take any array.
#pragma once

#include <Eigen/Core>
#include <array>
#include <span>
#include <string_view>
#include <vector>

// The only xtensor include of the solvers: its headers moved in 0.26.
#if __has_include(<xtensor/containers/xtensor.hpp>)
#include <xtensor/containers/xtensor.hpp>
#else
#include <xtensor/xtensor.hpp>
#endif

#include "htsmag/core/error.hpp"
#include "htsmag/core/link_check.hpp"
#include "htsmag/core/scalar.hpp"

namespace htsmag {

/// A value per cell of one grid: `field(i, j)`, with i along r and j along z. Row-major, so j runs fastest.
template <class Scalar = double>
using Field = xt::xtensor<Scalar, 2>;

/// One field per stack of a magnet.
template <class Scalar = double>
using Fields = std::vector<Field<Scalar>>;

/// An Eigen column vector, whose size is set at run time.
template <class Scalar = double>
using Vector = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;

/// A dense, column-major Eigen matrix, whose size is set at run time.
template <class Scalar = double>
using Matrix = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

/// The field's own storage as an Eigen vector.
template <class Scalar>
Eigen::Map<Vector<Scalar>> as_vector(Field<Scalar>& field) {
  return {field.data(), static_cast<Index>(field.size())};
}

/// The same, read-only.
template <class Scalar>
Eigen::Map<const Vector<Scalar>> as_vector(const Field<Scalar>& field) {
  return {field.data(), static_cast<Index>(field.size())};
}

/// A borrowed, read-only value per cell. It converts from a two-dimensional xtensor or Eigen array of shape
/// (nr, nz) in either storage order, and from a flat array (`std::span`, `std::vector`, an Eigen vector) in
/// the order of a Field. A default-constructed view stands for an input that is left out.
template <class Scalar = double>
class FieldView {
 public:
  FieldView() = default;
  /// Views a flat array in the order of a Field.
  FieldView(std::span<const Scalar> flat)
      : data_(flat.data()), shape_{std::ssize(flat), 1}, strides_{1, 0}, given_(true), flat_(true) {}
  /// The same for a writable span.
  FieldView(std::span<Scalar> flat) : FieldView(std::span<const Scalar>(flat)) {}
  /// The same for a vector.
  FieldView(const std::vector<Scalar>& flat) : FieldView(std::span<const Scalar>(flat)) {}

  /// Views an Eigen array or matrix of shape (nr, nz), or a flat Eigen column vector.
  template <class Array>
  requires std::same_as<typename Array::Scalar, Scalar> && requires(const Array& a) { a.rowStride(); }
  FieldView(const Array& eigen)
      : data_(eigen.data()),
        shape_{eigen.rows(), eigen.cols()},
        strides_{eigen.rowStride(), eigen.colStride()},
        given_(true),
        flat_(Array::ColsAtCompileTime == 1) {}

  /// Views an xtensor array of shape (nr, nz), or a flat one. Throws if it has another dimension.
  template <class Array>
  requires std::same_as<typename Array::value_type, Scalar> && requires(const Array& a) { a.data_offset(); }
  FieldView(const Array& tensor) : data_(tensor.data() + tensor.data_offset()), given_(true) {
    const auto dimension = static_cast<Index>(tensor.dimension());
    detail::require(dimension == 1 || dimension == 2, "an array of ", dimension,
                    " dimensions is no field; it must have two, or be flat");
    flat_ = dimension == 1;
    for (Index k = 0; k < dimension; ++k) {
      shape_[k] = static_cast<Index>(tensor.shape()[k]);
      strides_[k] = static_cast<Index>(tensor.strides()[k]);
    }
  }

  /// False for a default-constructed view.
  [[nodiscard]] bool given() const { return given_; }

  /// The values in the order of a Field. They are the caller's own memory if that has this order, and
  /// otherwise a copy in `scratch`. Throws, with `name` in the message, unless the view fits an nr × nz grid.
  std::span<const Scalar> read(Index nr, Index nz, std::string_view name,
                               std::vector<Scalar>& scratch) const {
    detail::require(given_, name, " is not given");
    if (flat_) {
      detail::require(shape_[0] == nr * nz, name, " has ", shape_[0], " values; the grid has ", nr, " x ",
                      nz);
    } else {
      detail::require(shape_[0] == nr && shape_[1] == nz, name, " has shape ", shape_[0], " x ", shape_[1],
                      "; the grid has ", nr, " x ", nz);
    }
    const Index step_r = flat_ ? nz * strides_[0] : strides_[0];
    const Index step_z = flat_ ? strides_[0] : strides_[1];
    if ((nr == 1 || step_r == nz) && (nz == 1 || step_z == 1)) return {data_, data_ + nr * nz};
    scratch.resize(nr * nz);
    for (Index i = 0; i < nr; ++i) {
      for (Index j = 0; j < nz; ++j) scratch[i * nz + j] = data_[i * step_r + j * step_z];
    }
    return scratch;
  }

 private:
  const Scalar* data_ = nullptr;
  std::array<Index, 2> shape_{0, 1};
  std::array<Index, 2> strides_{0, 0};
  bool given_ = false;
  bool flat_ = false;
};

/// One cell of a grid, as it is passed to a material policy.
struct Cell {
  Index i = 0;      ///< Its position along r, from 0.
  Index j = 0;      ///< Its position along z, from 0.
  Index index = 0;  ///< i·nz + j: its place in a flat field.
  int region = 0;   ///< Its material label.
};

/// The magnetic flux density in the (r, z) plane, T.
template <Real Scalar = double>
struct FluxDensity {
  Scalar r{0};  ///< Radial, T. Positive outwards.
  Scalar z{0};  ///< Axial, T. Positive upwards.

  /// |B|, T.
  [[nodiscard]] Scalar magnitude() const {
    using std::sqrt;
    return sqrt(r * r + z * z);
  }
};

}  // namespace htsmag
