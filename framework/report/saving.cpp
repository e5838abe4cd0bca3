#include "report/saving.hpp"

#include <list>
#include "config/inputs.hpp"
#include "report/report.hpp"
#include "support/console.hpp"

namespace gmfg::core {

void save(const Solution& solution, const OutputFolder& folder) {
  constexpr size_t always_copied = size_t{1} << 20U;
  const std::vector<std::string> foreign = folder.foreign_files();
  std::list<PendingFile> files;
  Node root = solution.configuration();
  find_stored_inputs(root, true);
  // So copies of the user's own files never make up most of a large folder.
  const size_t most_copied = std::max(always_copied, solution.array("policy.npy").numbers.size_bytes());
  for (const auto& [name, bytes] : stored_configuration(std::move(root), most_copied)) {
    fs::create_directories((folder.path() / name).parent_path());
    files.emplace_back(folder.path() / name).write(bytes.view);
    files.back().finish();
  }
  for (const std::string name : solution_files()) {
    if (!solution.has(name) || name == "config.yaml" || name == "summary.json") continue;
    if (std::ranges::count(foreign, name) > 0) {
      if (name.ends_with(".npy"))
        throw BadInput((folder.path() / name).string() +
                       " was not written by gmfg, so it will not be replaced. Move it away, and give " +
                       option_text("resume"));
      Console::current().warn((folder.path() / name).string() +
                              " was not written by gmfg, so it stays as it is, and the table of " +
                              name.substr(0, name.find('.')) + " is left out");
      continue;
    }
    PendingFile& file = files.emplace_back(folder.path() / name);
    name.ends_with(".npy")
        ? write_array([&](std::string_view piece) { file.write(piece); }, solution.array(name))
        : file.write(solution.text(name).view);
    file.finish();
  }
  folder.remove_results();
  for (PendingFile& pending : files) pending.commit();
  write_file(folder.path() / "report.html", run_report(solution));
  write_file(folder.path() / "summary.json", solution.text("summary.json").view);
}

}  // namespace gmfg::core
