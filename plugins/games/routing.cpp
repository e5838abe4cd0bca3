#include "parts/road_map.hpp"

struct Routing {
  std::optional<gmfg::Path> file;
  std::optional<std::string> origin, destination, decimal, encoding;
  RoadMap map;

  static void describe(gmfg::Schema<Routing>& s) {
    s.name("routing");
    s.description("Drivers cross a road network, on which a link takes longer the more of them use it.");
    s.equations(R"(
x: a junction.  a: a link that leaves it.  m(a): the neighbours who take that link.
reward = -(time(a) + delay(a) m(a)), so the value is minus the travel time
A step is no unit of time: drivers wait for free at a junction until all who come by longer routes are there,
so a link's load counts all its users. The default is Braess's network.)");
    s.source("After Cabannes et al. (2022)");
    s.parameter("file", &Routing::file,
                "A table of one-way links, with the columns from, to, time and delay");
    s.parameter("origin", &Routing::origin, "Where all start; needed unless only one junction has no way in");
    s.parameter("destination", &Routing::destination, "Where all go; needed unless only one has no way out");
    s.parameter("decimal", &Routing::decimal, "The table's decimal sign; detected if left out")
        .one_of({"point", "comma"});
    s.parameter("encoding", &Routing::encoding, "A code page, such as windows-1250; Unicode is detected");
    s.populations({"drivers"});
    s.default_graphon("everybody");
    s.legal_actions<&Routing::legal>();
    s.horizon([](const Routing& game) { return game.map.stages.back(); });
  }

  void setup(const gmfg::Host& host) {
    std::vector<Road> roads{
        {"A", "B", 1, 1}, {"A", "C", 2, 0}, {"B", "C", 0.25, 0}, {"B", "D", 2, 0}, {"C", "D", 1, 1}};
    if (file)
      roads = read_roads(host, *file,
                         {encoding ? encoding->c_str() : nullptr, decimal ? decimal->c_str() : nullptr});
    map = RoadMap(host, roads, origin, destination);
  }
  void set_horizon(int horizon) const {
    if (horizon != GMFG_STATIONARY && horizon < map.stages.back())
      throw gmfg::BadInput("its longest route has " + std::to_string(map.stages.back()) +
                           " links, so the horizon must be at least that");
  }

  // Junction 0 is the origin, and the last one the destination. The last action is to wait.
  int wait() const { return static_cast<int>(map.links.size()); }
  int states() const { return static_cast<int>(map.junctions.size()); }
  int actions() const { return wait() + 1; }
  std::string state_name(int junction) const { return map.junctions[junction]; }
  std::string action_name(int link) const {
    return link == wait() ? "wait" : state_name(map.links[link].from) + "-" + state_name(map.links[link].to);
  }

  double initial(int junction) const { return junction == 0; }
  std::vector<double> features(int /*junction*/, int link) const {
    std::vector<double> taken(map.links.size());
    if (link != wait()) taken[link] = 1;
    return taken;
  }

  bool legal(int junction, int link, gmfg::Time step) const {
    const bool due = step == map.stages[junction] && junction + 1 < states();
    return link == wait() ? !due : due && map.links[link].from == junction;
  }
  double reward(int /*junction*/, int link, gmfg::Neighbourhood near) const {
    return link == wait() ? 0 : -(map.links[link].time + map.links[link].delay * near[link]);
  }
  void transition(int junction, int link, gmfg::Successors next) const {
    next.add(link == wait() ? junction : map.links[link].to, 1);
  }
};
GMFG_EXPORT(Routing)
