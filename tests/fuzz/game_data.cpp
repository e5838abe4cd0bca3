// What games read: floor plans, road tables, parameters by class and formulas. The first byte picks one.
#include "../../plugins/games/parts/floor_plan.hpp"
#include "../../plugins/games/parts/road_map.hpp"
#include "expression.hpp"
#include "tables/numbers_by_name.hpp"
#include "tables/wanted_columns.hpp"
#include "target.hpp"

namespace {

void parse_roads(const std::string& bytes, readers::Reading& reading) {
  const gmfg_column columns[] = {{"from", 0, 0}, {"to", 0, 0}, {"time", 1, 0}, {"delay", 1, 1}};
  std::vector<Road> roads;
  const auto add = [&](size_t /*line*/, const gmfg_datum* row) {
    roads.push_back({row[0].text, row[1].text, std::abs(row[2].number), row[3].number});
  };
  readers::visit_wanted_columns(bytes, columns, add, reading);
  gmfg_host silent{};
  silent.log = [](void* /*context*/, uint32_t /*level*/, const char* /*text*/) {};
  const RoadMap map(gmfg::Host(&silent), roads, {}, {});
  for (const RoadMap::Link& link : map.links) {
    if (map.stages[link.from] >= map.stages[link.to]) throw std::logic_error("a link leads backward");
  }
}

}  // namespace

void parse(std::string_view bytes) {
  if (bytes.empty()) return;
  readers::Reading reading({.memory = 10'000'000});
  const std::string text(bytes.substr(1));
  switch (bytes[0]) {
    case 'p': return void(FloorPlan(text));
    case 'r': return parse_roads(text, reading);
    case 'f': return void(readers::Expression(text, {"u", "v"})({0.25, 0.5}));
    case 'c': reading.settings.group_column = "risk"; [[fallthrough]];
    default: readers::numbers_by_name(text, {"1", "2", "ann"}, {"young", "old"}, reading);
  }
}
