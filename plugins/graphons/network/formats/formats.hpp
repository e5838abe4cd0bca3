// The readers of networks. Each throws BadInput with the line, and leaves it to the caller to name the file.
#pragma once

#include <gmfg/formats/npy.hpp>

#include "tables/table.hpp"

namespace readers {

// Any format, which it detects unless the settings name one.
void read_network(std::string bytes, Reading& reading);

void read_edge_list(const Table& table, Reading& reading);
bool looks_like_matrix(const Table& table, Reading& reading);
void read_matrix(const Table& table, Reading& reading);
// A matrix whose rows and columns have different names, as pandas saves a crosstab. With `insist`, the table
// is known to be a matrix.
bool looks_like_cross_table(const Table& table, bool insist);
void read_cross_table(const Table& table, Reading& reading);
void read_npy(std::string_view bytes, Reading& reading);
void read_npz(std::string_view bytes, Reading& reading);
void read_matrix_market(std::string_view text, Reading& reading);
void read_pajek(std::string_view text, Reading& reading);
void read_graphml(std::string_view text, Reading& reading);
void read_gexf(std::string_view text, Reading& reading);
void read_gml(std::string_view text, Reading& reading);
void read_tntp(std::string_view text, Reading& reading);

// Fails before any is stored if the positive ones among these would not fit into the memory.
void require_room_for_entries(const gmfg::NpyArray& weights, const Reading& reading);
// An entry of a matrix that comes as numbers, not as text.
void add_entry(size_t row, size_t column, double weight, Reading& reading);

}  // namespace readers
