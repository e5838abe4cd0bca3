// The roads between an origin and a destination, in an order in which every link leads onward.
#pragma once

#include <gmfg/gmfg.hpp>
#include <set>

struct Road {
  std::string from, to;
  double time, delay;
};

// TNTP gives the time on a link as a power of its flow, and leaves the demand to another file.
inline void refuse_tntp(std::string_view text) {
  std::string head(text.substr(0, 4096));
  for (char& letter : head) letter |= letter >= 'A' && letter <= 'Z' ? 0x20 : 0;
  const auto has = [&](const char* words) { return head.find(words) != std::string::npos; };
  const bool columns = (has("init_node") || has("init node")) && has("capacity") && !has("delay");
  if (!has("<number of ") && !has("<end of metadata>") && !columns) return;
  throw gmfg::BadInput(
      "it is in the TNTP format, whose links have no column 'delay' and come without the number of drivers. "
      "routing needs a table with from, to, time and delay, and one origin and one destination. Where TNTP's "
      "power is 1, time is free_flow_time, and delay is free_flow_time x b x drivers / capacity");
}

inline std::vector<Road> read_roads(const gmfg::Host& host, const gmfg::Path& file, gmfg::TableStyle style) {
  std::vector<Road> roads;
  const auto add = [&](std::span<const gmfg_datum> row) {
    if (row[2].number < 0 || row[3].number < 0) throw gmfg::BadInput("a time or a delay is negative");
    roads.push_back({row[0].text, row[1].text, row[2].number, row[3].number});
  };
  try {
    host.read_table(file,
                    {{"from source tail"},
                     {"to target head"},
                     {"time freetime freeflowtime", true},
                     {"delay slope", true}},
                    add, style);
  } catch (const gmfg::BadInput&) {
    host.read_text(file, [](std::string_view text) { refuse_tntp(text); });
    throw;
  }
  return roads;
}

class RoadMap {
 public:
  struct Link {
    int from, to;
    double time, delay;
  };

  std::vector<std::string> junctions;  // from the origin to the destination
  std::vector<int> stages;             // of each: the most links on a way to it
  std::vector<Link> links;

  RoadMap() = default;
  // It depends on the roads alone, and not on their order.
  RoadMap(const gmfg::Host& host, const std::vector<Road>& roads, const std::optional<std::string>& origin,
          const std::optional<std::string>& destination) {
    number_junctions(roads);
    const int first = end_named(origin, "origin", &Link::to),
              last = end_named(destination, "destination", &Link::from);
    if (first == last) throw gmfg::BadInput("destination", "the destination is the origin");
    const auto all = shortest_times();
    if (all[first][last] == HUGE_VAL)
      throw gmfg::BadInput("no route leads from '" + junctions[first] + "' to '" + junctions[last] + "'");
    leave_out(host, "on no route from the origin to the destination", [&](const Link& link) {
      return all[first][link.from] + all[link.to][last] == HUGE_VAL || link.to == first || link.from == last;
    });
    const auto onward = shortest_times();
    leave_out(
        host, "on a circle, leading no nearer to the destination on empty roads", [&](const Link& link) {
          return onward[link.to][link.from] < HUGE_VAL && onward[link.to][last] >= onward[link.from][last];
        });
    sort_by_stage(first);
  }

 private:
  static constexpr size_t most_junctions = 1000;

  void number_junctions(const std::vector<Road>& roads) {
    std::set<std::string> names;
    for (const Road& road : roads) names.insert({road.from, road.to});
    if (names.size() > most_junctions)
      throw gmfg::BadInput("file", "it has more than " + std::to_string(most_junctions) + " junctions");
    junctions.assign(names.begin(), names.end());
    for (const Road& road : roads)
      links.push_back({number_of(road.from), number_of(road.to), road.time, road.delay});
    std::ranges::sort(links, {},
                      [](const Link& link) { return std::tuple(link.from, link.to, link.time, link.delay); });
  }
  int number_of(const std::string& name) const {
    return static_cast<int>(std::ranges::lower_bound(junctions, name) - junctions.begin());
  }

  // The junction of that name, or else the only one that is no link's `end`.
  int end_named(const std::optional<std::string>& name, const char* key, int Link::* end) const {
    if (name && !std::ranges::binary_search(junctions, *name))
      throw gmfg::BadInput(key, "there is no junction '" + *name + "'");
    if (name) return number_of(*name);
    std::set<std::string> free(junctions.begin(), junctions.end());
    for (const Link& link : links) free.erase(junctions[link.*end]);
    if (free.size() == 1) return number_of(*free.begin());
    throw gmfg::BadInput(
        key,
        std::string("the roads do not show the ") + key +
            (free.empty() ? "" : ", which could be '" + *free.begin() + "' or '" + *free.rbegin() + "'") +
            "; set `" + key + "`");
  }

  // By Floyd and Warshall. Every link takes a little time, so that the quickest way always leads nearer.
  std::vector<std::vector<double>> shortest_times() const {
    const double little = 1e-9 * std::ranges::max(links, {}, &Link::time).time + 1e-100;
    std::vector times(junctions.size(), std::vector(junctions.size(), HUGE_VAL));
    for (size_t i = 0; i < times.size(); ++i) times[i][i] = 0;
    for (const Link& link : links)
      times[link.from][link.to] = std::min(times[link.from][link.to], link.time + little);
    for (size_t via = 0; via < times.size(); ++via) {
      for (std::vector<double>& row : times) {
        for (size_t to = 0; row[via] < HUGE_VAL && to < row.size(); ++to)
          row[to] = std::min(row[to], row[via] + times[via][to]);
      }
    }
    return times;
  }

  template <class Unfit>
  void leave_out(const gmfg::Host& host, const char* reason, const Unfit& unfit) {
    const auto example = std::ranges::find_if(links, unfit);
    if (example == links.end()) return;
    const std::string name = junctions[example->from] + "-" + junctions[example->to];
    const size_t count = std::erase_if(links, unfit);
    host.warn(count == 1 ? "routing leaves out the link " + name + ", which lies " + reason
                         : "routing leaves out " + std::to_string(count) + " links, such as " + name +
                               ", which lie " + reason);
  }

  // Also drops the junctions that the origin does not lead to.
  void sort_by_stage(int first) {
    std::vector<int> stage(junctions.size(), -1), order;
    stage[first] = 0;
    for (bool rising = true; std::exchange(rising, false);) {
      for (const Link& link : links) {
        if (stage[link.from] < 0 || stage[link.to] > stage[link.from]) continue;
        stage[link.to] = stage[link.from] + 1;
        rising = true;
      }
    }
    std::erase_if(links, [&](const Link& link) { return stage[link.from] < 0; });
    for (int junction = 0; junction < std::ssize(stage); ++junction) {
      if (stage[junction] >= 0) order.push_back(junction);
    }
    std::ranges::stable_sort(order, {}, [&](int junction) { return stage[junction]; });
    std::vector<int> place(junctions.size());
    std::vector<std::string> names;
    for (const int junction : order) {
      place[junction] = static_cast<int>(names.size());
      names.push_back(junctions[junction]);
      stages.push_back(stage[junction]);
    }
    junctions = std::move(names);
    for (Link& link : links) link = {place[link.from], place[link.to], link.time, link.delay};
  }
};
