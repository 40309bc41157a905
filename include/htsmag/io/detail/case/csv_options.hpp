// The keys that say how to read a table's file. None has a default among the recorded inputs but
// decimal_mark, so that a checkpoint that was made without them resumes.
#pragma once

#include <sstream>
#include <string>

#include "htsmag/io/detail/case/table.hpp"
#include "htsmag/io/waveform_table.hpp"

namespace htsmag::detail {

inline std::vector<std::string> read_ignored_columns(CaseTable& table) {
  std::vector<std::string> names;
  const toml::array* entries = table.list("ignore_columns", "a list of headings or numbers");
  if (entries == nullptr) return names;
  std::string json;
  for (const toml::node& entry : *entries) {
    if (!entry.is_string() && !entry.is_integer())
      table.fail("ignore_columns", "must hold only headings in quotes, or numbers", &entry);
    names.push_back(entry.is_integer() ? message(entry.value_or(Index{0})) : entry.value_or(std::string()));
    json += (json.empty() ? "" : ", ") + json_string(names.back());
  }
  table.record("ignore_columns", "[" + json + "]");
  return names;
}

/// A heading, a number, or a table with either as its `column`, and a `unit` or a `scale`.
inline ColumnChoice read_column_choice(CaseTable& columns, const std::string& quantity) {
  ColumnChoice choice{quantity};
  const auto read_place = [&](CaseTable& table, std::string_view key) {
    if (table.find(key)->is_string()) {
      choice.heading = table.text(key).value_or("");
    } else {
      choice.number = table.count(key, max_table_columns);
    }
  };
  if (!columns.has_table(quantity)) {
    read_place(columns, quantity);
    return choice;
  }
  CaseTable entry = columns.table(quantity);
  if (entry.has("column")) read_place(entry, "column");
  if (entry.has("unit")) choice.unit = entry.text("unit").value_or("");
  choice.scale = entry.optional_number("scale", {-1e30, 1e30}).value_or(1);
  return choice;
}

/// The keys that may stand beside any `file`.
inline CsvOptions read_csv_options(CaseTable& table) {
  CsvOptions options{table.option("decimal_mark", {"detect", "point", "comma"}, DecimalMark::detect),
                     read_ignored_columns(table)};
  if (CaseTable columns = table.table("columns"); columns.present()) {
    for (const auto& entry : *table.find("columns")->as_table())
      options.columns.push_back(read_column_choice(columns, std::string(entry.first.str())));
  }
  const double skip = table.optional_number("skip_lines", {0, max_table_rows}).value_or(0);
  if (skip != std::floor(skip)) table.wrong_type("skip_lines", "a whole number");
  options.skip_lines = static_cast<Index>(skip);
  if (table.has("encoding")) options.encoding = table.text("encoding").value_or("");
  return options;
}

/// `time_origin` is text, a number, or one of TOML's dates and times.
inline LogOptions read_log_options(CaseTable& table) {
  const toml::node* origin = table.find("time_origin");
  if (origin == nullptr) return {};
  std::ostringstream text;
  if (const auto number = as_number(*origin)) text << exact_text(*number);
  if (const auto* words = origin->as_string()) text << words->get();
  if (const auto* time = origin->as_time()) text << time->get();
  if (const auto* moment = origin->as_date_time()) text << moment->get();
  if (text.str().empty()) table.wrong_type("time_origin", "\"first_row\", a number of seconds, or a time");
  table.record("time_origin", json_string(text.str()));
  return {text.str()};
}

}  // namespace htsmag::detail
