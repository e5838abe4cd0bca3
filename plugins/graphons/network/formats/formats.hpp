// The readers of networks. Each throws BadInput with the line, and leaves it to the caller to name the file.
#pragma once

#include "tables/table.hpp"

namespace readers {

// Any format, which it detects unless the settings name one.
void read_network(std::string bytes, Reading& reading);

void read_edge_list(const Table& table, Reading& reading);
bool looks_like_matrix(const Table& table, Reading& reading);
void read_matrix(const Table& table, Reading& reading);
void read_npy(std::string_view bytes, Reading& reading);
void read_npz(std::string_view bytes, Reading& reading);
void read_matrix_market(std::string_view text, Reading& reading);
void read_pajek(std::string_view text, Reading& reading);
void read_graphml(std::string_view text, Reading& reading);
void read_gexf(std::string_view text, Reading& reading);
void read_gml(std::string_view text, Reading& reading);

// An entry of a matrix that comes as numbers, not as text.
void add_entry(size_t row, size_t column, double weight, Reading& reading);

}  // namespace readers
