// A snapshot as a VTK XML unstructured grid: a quadrilateral per cell, in the plane y = 0.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "htsmag/geometry/magnet.hpp"
#include "htsmag/io/detail/results/base64.hpp"
#include "htsmag/io/detail/results/snapshot_fields.hpp"

namespace htsmag::detail {

/// Arrays are inline base64, so the file is well-formed XML, which raw appended data is not.
class VtuWriter {
 public:
  VtuWriter(std::ostream& out, const Magnet<double>& magnet)
      : out_(out), magnet_(magnet), shown_(shown_stacks(magnet)) {
    for (const Index s : shown_) {
      const Stack<double>& stack = magnet.stack(s);
      cells_ += stack.grid().size();
      points_ += (stack.grid().nr() + 1) * (stack.grid().nz() + 1);
    }
    require(cells_ < (1 << 29), "a VTK file cannot hold ", cells_, " cells");
  }

  void write(const Snapshot<double>& snapshot) {
    out_ << "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\""
         << (std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian")
         << "\" header_type=\"UInt64\">\n<UnstructuredGrid>\n<FieldData>\n";
    array("Float64", "TimeValue", std::vector{snapshot.time}, " NumberOfTuples=\"1\"");
    out_ << "</FieldData>\n<Piece NumberOfPoints=\"" << points_ << "\" NumberOfCells=\"" << cells_ << "\">\n";
    write_points();
    write_cells();
    out_ << "<CellData Scalars=\"j_A_per_m2\">\n";
    write_labels();
    write_fields(snapshot);
    out_ << "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  }

 private:
  void write_points() {
    std::vector<double> points;
    points.reserve(3 * points_);
    for (const Index s : shown_) {
      const Stack<double>& stack = magnet_.stack(s);
      for (const double r : stack.grid().r_edges()) {
        for (const double z : stack.grid().z_edges()) points.insert(points.end(), {r, 0, z});
      }
    }
    out_ << "<Points>\n";
    array("Float64", "Points", points, " NumberOfComponents=\"3\"");
    out_ << "</Points>\n";
  }

  void write_cells() {
    std::vector<std::int32_t> corners, offsets;
    corners.reserve(4 * cells_);
    std::int32_t first = 0;
    for (const Index s : shown_) {
      const Stack<double>& stack = magnet_.stack(s);
      const auto column = static_cast<std::int32_t>(stack.grid().nz() + 1);
      for (Index i = 0; i < stack.grid().nr(); ++i, first += column) {
        for (std::int32_t p = first; p + 1 < first + column; ++p) {
          corners.insert(corners.end(), {p, p + column, p + column + 1, p + 1});
          offsets.push_back(static_cast<std::int32_t>(corners.size()));
        }
      }
      first += column;
    }
    constexpr std::uint8_t vtk_quad = 9;
    out_ << "<Cells>\n";
    array("Int32", "connectivity", corners);
    array("Int32", "offsets", offsets);
    array("UInt8", "types", std::vector<std::uint8_t>(cells_, vtk_quad));
    out_ << "</Cells>\n";
  }

  void write_labels() {
    std::vector<std::int32_t> stacks, regions;
    for (const Index s : shown_) {
      const std::vector<std::int32_t> labels = region_labels(magnet_.stack(s));
      stacks.insert(stacks.end(), labels.size(), static_cast<std::int32_t>(s + 1));
      regions.insert(regions.end(), labels.begin(), labels.end());
    }
    array("Int32", "stack", stacks);
    array("Int32", "region", regions);
  }

  void write_fields(const Snapshot<double>& snapshot) {
    const bool contact = has_contact_fields(snapshot);
    const auto names = named_fields(snapshot.stacks.front(), contact);
    std::vector<float> values(cells_);
    for (std::size_t f = 0; f < names.size(); ++f) {
      float* next = values.data();
      for (const Index s : shown_) {
        const Field<double>& field = *named_fields(snapshot.stacks[s], contact)[f].values;
        for (const double value : std::span(field.data(), field.size()))
          *next++ = static_cast<float>(value * names[f].factor);
      }
      array("Float32", names[f].name, values);
    }
  }

  template <class Number>
  void array(std::string_view type, std::string_view name, const std::vector<Number>& values,
             std::string_view attributes = {}) {
    const std::uint64_t size = values.size() * sizeof(Number);
    bytes_.resize(sizeof size + size);
    std::memcpy(bytes_.data(), &size, sizeof size);
    std::memcpy(bytes_.data() + sizeof size, values.data(), size);
    encode_base64(bytes_, text_);
    out_ << "<DataArray type=\"" << type << "\" Name=\"" << name << '"' << attributes << " format=\"binary\">"
         << text_ << "</DataArray>\n";
  }

  std::ostream& out_;
  const Magnet<double>& magnet_;
  std::vector<Index> shown_;
  Index cells_ = 0, points_ = 0;
  std::vector<std::uint8_t> bytes_;
  std::string text_;
};

}  // namespace htsmag::detail
