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
};

// An attribute by which a format's nodes go, if each has a value of its own.
struct Naming {
  enum Use : uint8_t { names, names_in_order_of_ids, aliases };
  const char* attribute;
  Use use;
};

struct Records {
  std::string_view text;
  std::deque<Record> nodes{}, edges{};
  std::vector<Attribute> node_defaults{}, edge_defaults{};
  std::optional<bool> directed{};  // of the edges that do not say
  std::vector<Naming> namings{};   // the first that serves counts

  [[noreturn]] void fail(size_t offset, const std::string& cause) const { fail_at(line_at(offset), cause); }
  size_t line_at(size_t offset) const { return 1 + std::ranges::count(text.substr(0, offset), '\n'); }
};

void read_records(const Records& records, Reading& reading);

}  // namespace readers
