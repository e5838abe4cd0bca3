// A contact matrix, and the sizes of its groups, from their files.
#pragma once

#include "reading.hpp"

namespace readers {

struct Contacts {
  std::vector<std::string> names;  // numbers, unless `named`
  bool named = false;
  std::vector<std::vector<double>> rows;  // [i][j]: the contacts of one person in group i with group j
};

Contacts read_contacts(std::string bytes, Reading& reading);
// The people in each group. Groups that have no names, or names that R has mangled, take those of this table.
std::vector<double> read_sizes(std::string bytes, Contacts& contacts,
                               const std::optional<std::string>& size_column, Reading& reading);

// How far the contacts are from being mutual, from 0 to 1: the mean of |N_i C_ij - N_j C_ji| over the mean of
// their sum, with the matrix as it is or transposed.
double lack_of_reciprocity(const Contacts& contacts, const std::vector<double>& sizes, bool transposed);

}  // namespace readers
