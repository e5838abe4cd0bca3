// What GraphML, GEXF and GML have in common: nodes and edges with named attributes.
#pragma once

#include "reading.hpp"

namespace readers {

struct Attribute {
  std::string_view name, value;
};

// A node or an edge.
struct Record {
  size_t offset = 0;  // in the text
  std::string_view id{}, source{}, target{};
  std::optional<bool> directed{};
  std::vector<Attribute> attributes{};
  bool is_group = false;                            // a node that holds others
  bool source_arrow = false, target_arrow = false;  // as yEd draws an edge
  bool drawn = false;                               // whether those two are known
};

// An attribute by which a format's nodes go, if each has a value of its own.
struct Naming {
  // An editor's labels are names in the order of the ids, but a table is searched for the ids first.
  enum Use : uint8_t { names, names_in_order_of_ids, editor_labels, aliases };
  const char* attribute;
  Use use;
};

struct Records {
  std::string_view text;
  std::deque<Record> nodes{}, edges{};
  std::vector<Attribute> node_defaults{}, edge_defaults{};
  std::optional<bool> directed{};                                // of the edges that do not say
  std::vector<Naming> namings{};                                 // the first that serves counts
  enum Editor : uint8_t { none, yed, cytoscape } editor = none;  // that saved the file

  [[noreturn]] void fail(size_t offset, const std::string& cause) const { fail_at(line_at(offset), cause); }
  size_t line_at(size_t offset) const { return 1 + std::ranges::count(text.substr(0, offset), '\n'); }
};

// Empty if neither the record nor the defaults have it. `name` is in lower case.
std::string_view value_of(const Record& record, const std::vector<Attribute>& defaults,
                          std::string_view name);

void read_records(Records& records, Reading& reading);

}  // namespace readers
