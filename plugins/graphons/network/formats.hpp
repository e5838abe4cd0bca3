// The readers. Each throws BadInput with the line, and leaves it to the caller to name the file.
#pragma once

#include "table.hpp"

namespace network {

std::string file_bytes(const std::string& path, size_t memory);
// Unpacks gzip and decodes the text.
std::string text_of(std::string bytes, Reading& reading);
// Any format, which it detects unless the settings name one.
void read_network(std::string bytes, Reading& reading);

void read_edge_list(Table& table, Reading& reading);
bool looks_like_matrix(const Table& table, Reading& reading);
void read_matrix(Table& table, Reading& reading);
void read_npy(std::string_view bytes, Reading& reading);
void read_matrix_market(std::string_view text, Reading& reading);
void read_graphml(std::string_view text, Reading& reading);
void read_gml(std::string_view text, Reading& reading);

// For GraphML and GML: which of the edges' numeric attributes is the weight, if any.
std::optional<std::string> weight_attribute(const std::vector<std::string>& names, Reading& reading);

}  // namespace network
