#include "report/page.hpp"
#include "report/report.hpp"
#include "report/thinning.hpp"

namespace gmfg::core {

std::string search_report(const Study& search) try {
  constexpr size_t most_drawn = 12;
  constexpr ThinnedRun::Limits each{51, 12, 50, 25, 25'000};
  Json data = search.json("equilibria.json");
  Json& found = data.at("equilibria");
  for (size_t index = 0; index < std::min(found.size(), most_drawn); ++index) {
    const Solution run = search.run(found[index].at("folder").get<std::string>());
    const ThinnedRun thinned(run, each);
    found[index]["policy"] = thinned.policy();
    found[index]["population"] = thinned.population();
    data["thinned"] = thinned.omissions();
  }
  return page_of(Page::search, data);
} catch (const Json::exception& fault) {
  throw BadInput((search.folder / "equilibria.json").string() + " is damaged: " + fault.what());
}

}  // namespace gmfg::core
