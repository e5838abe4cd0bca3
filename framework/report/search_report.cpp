#include "report/page.hpp"
#include "report/report.hpp"
#include "report/thinning.hpp"

namespace gmfg::core {

void write_search_report(const fs::path& folder) try {
  constexpr size_t most_drawn = 12;
  constexpr ThinnedRun::Room each{51, 12, 50, 25, 25'000};
  Json data = read_json(folder / "equilibria.json");
  Json& found = data.at("equilibria");
  for (size_t index = 0; index < std::min(found.size(), most_drawn); ++index) {
    const StoredRun run(folder / found[index].at("folder").get<std::string>());
    const ThinnedRun thinned(run, each);
    found[index]["policy"] = thinned.policy();
    found[index]["population"] = thinned.population();
    data["thinned"] = thinned.omissions();
  }
  write_page(folder, Page::search, data);
} catch (const Json::exception& fault) {
  throw BadInput((folder / "equilibria.json").string() + " is damaged: " + fault.what());
}

}  // namespace gmfg::core
