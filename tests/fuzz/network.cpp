#include <array>

#include "contacts.hpp"
#include "formats/formats.hpp"
#include "grouping.hpp"
#include "target.hpp"

// The last byte picks the settings.
void parse(std::string_view bytes) {
  if (bytes.empty()) return;
  const auto choice = static_cast<unsigned char>(bytes.back());
  readers::Settings settings{.memory = 10'000'000};
  if ((choice & 0x80U) != 0) {
    settings.format = std::array{"auto",          "edge_list", "matrix", "npy",
                                 "matrix_market", "graphml",   "gml",    "auto"}[choice & 7U];
    if ((choice & 8U) != 0) settings.directed = (choice & 16U) != 0;
    if ((choice & 32U) != 0) settings.decimal = "comma";
    if ((choice & 64U) != 0) settings.header = true;
    if ((choice & 7U) == 7) settings.columns = {"skip", "source", "target"};
    bytes.remove_suffix(1);
  }
  if (choice == 'c') {  // a contact matrix, a form feed, and its sizes
    readers::Reading matrix(settings), sizes(settings);
    const size_t cut = bytes.find('\f');
    readers::Contacts contacts = readers::read_contacts(std::string(bytes.substr(0, cut)), matrix);
    readers::read_sizes(std::string(bytes.substr(cut + 1, bytes.size() - cut - 2)), contacts, {}, sizes);
    return;
  }
  readers::Reading reading(settings), groups(settings);
  const size_t cut = bytes.rfind("\f\f");  // a table of nodes may follow
  readers::read_network(std::string(bytes.substr(0, cut)), reading);
  const readers::Graph graph = readers::settle(reading, choice % 2 == 0, "row");
  if (cut != std::string_view::npos)
    readers::group_by_names(readers::groups_in_table(graph, std::string(bytes.substr(cut + 2)), groups),
                            groups);
}
