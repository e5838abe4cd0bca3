#include <array>

#include "formats.hpp"
#include "grouping.hpp"
#include "target.hpp"

// The last byte picks the settings.
void parse(std::string_view bytes) {
  if (bytes.empty()) return;
  const auto choice = static_cast<unsigned char>(bytes.back());
  network::Settings settings{.memory = 10'000'000};
  if ((choice & 0x80U) != 0) {
    settings.format = std::array{"auto",          "edge_list", "matrix", "npy",
                                 "matrix_market", "graphml",   "gml",    "auto"}[choice & 7U];
    if ((choice & 8U) != 0) settings.directed = (choice & 16U) != 0;
    if ((choice & 32U) != 0) settings.decimal = "comma";
    if ((choice & 64U) != 0) settings.header = true;
    if ((choice & 7U) == 7) settings.columns = {"skip", "source", "target"};
    bytes.remove_suffix(1);
  }
  network::Reading reading(settings), groups(settings);
  network::read_network(std::string(bytes), reading);
  network::group_by_file(network::settle(reading, choice % 2 == 0, "row"), std::string(bytes), groups);
}
