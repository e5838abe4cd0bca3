#include "contacts.hpp"

#include <cmath>
#include <gmfg/formats/npy.hpp>

#include "formats/formats.hpp"
#include "lookalikes.hpp"
#include "tables/square.hpp"
#include "unpacking.hpp"

namespace readers {

Contacts read_contacts(std::string bytes, Reading& reading) {
  bytes = without_gzip(std::move(bytes), reading.settings);
  Contacts contacts;
  if (bytes.starts_with(gmfg::NpyArray::magic)) {
    // The matrix is kept whole, and copied once to be scaled.
    if (const size_t entries = gmfg::NpyArray(bytes).size();
        2 * sizeof(double) * entries > reading.settings.memory)
      throw gmfg::BadInput("its " + std::to_string(entries) +
                           " entries would need more memory than there is");
    read_npy(bytes, reading);
    if (reading.numbered == 0) throw gmfg::BadInput("it holds no group");
    for (size_t group = 0; group < reading.numbered; ++group) reading.node(std::to_string(group));
  } else {
    const Table table(text_of(std::move(bytes), reading), reading);
    const Square square = require_square(table);
    for (size_t row = 0; row < square.size; ++row) reading.node(square.name(row));
    reading.edges = entries_of(table, square, false, reading);
    contacts.named = !square.names.empty() && !count_from(square.names);
    warn_of_lookalikes(reading.ids, "groups", reading);
  }
  contacts.names.assign(reading.ids.begin(), reading.ids.end());
  contacts.rows.assign(contacts.names.size(), std::vector<double>(contacts.names.size()));
  for (const Edge& entry : reading.edges) contacts.rows[entry.source][entry.target] = entry.weight;
  return contacts;
}

double lack_of_reciprocity(const Contacts& contacts, const std::vector<double>& sizes, bool transposed) {
  const auto all_contacts = [&](size_t i, size_t j) {
    return sizes[i] * (transposed ? contacts.rows[j][i] : contacts.rows[i][j]);
  };
  double difference = 0, total = 0;
  for (size_t i = 0; i < sizes.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      difference += std::abs(all_contacts(i, j) - all_contacts(j, i));
      total += all_contacts(i, j) + all_contacts(j, i);
    }
  }
  return total > 0 ? difference / total : 0;
}

}  // namespace readers
