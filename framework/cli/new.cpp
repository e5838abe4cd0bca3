// `gmfg new`: copies a template project, with the plugin's name filled in.
#include <fmt/core.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>

#include "cli/command.hpp"
#include "loading/registry.hpp"
#include "support/words.hpp"

namespace gmfg::cli {
namespace {

using namespace core;

uint32_t kind_named(const std::string& word) {
  std::vector<std::string> names;
  for (const uint32_t kind : all_kinds) {
    if (names.emplace_back(kind_name(kind)) == lower_case(word)) return kind;
  }
  if (lower_case(word) == "operator") return GMFG_KIND_POLICY;
  throw BadInput("unknown kind " + in_quotes(word) + "; the kinds are " + join(names, ", ") + "." +
                 suggestion(word, names));
}

void require_usable(const std::string& name, uint32_t kind, const binding::Plugins& caller) {
  if (!is_plain_name(name))
    throw BadInput(
        in_quotes(name) +
        " is no plugin name: use lower-case letters, digits and _, starting with a letter, as in my_" +
        kind_name(kind));
  for (const char* taken :
       {"all", "clean", "help", "install", "preinstall", "edit_cache", "rebuild_cache", "m", "null"}) {
    if (name == taken)
      throw BadInput(in_quotes(name) + " has a meaning of its own in CMake or YAML; choose another name");
  }
  if (Registry({}, caller).has(kind, name))
    throw BadInput("there is already a " + kind_name(kind) + " named " + in_quotes(name) +
                   "; choose another name");
}

std::string camel_case(const std::string& name) {
  std::string result;
  for (std::string word : split(name, '_')) {
    if (!word.empty() && word[0] >= 'a') word[0] = static_cast<char>(word[0] - 'a' + 'A');
    result += word;
  }
  return result;
}

std::string for_shell(const fs::path& path) {
  const std::string text = path.string();
  const auto plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("/._-").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  return std::ranges::all_of(text, plain) ? text : "'" + boost::replace_all_copy(text, "'", "'\\''") + "'";
}

Outcome create(const Arguments& arguments) {
  const uint32_t kind = kind_named(arguments.operand(0));
  const std::string& name = arguments.operand(1);
  const bool python = arguments.has("python");
  if (python && kind != GMFG_KIND_GAME)
    throw BadInput("only a game has a template in Python; the manual shows how to write the other kinds");
  require_usable(name, kind, arguments.caller().plugins);
  const fs::path prefix = library_folder().parent_path(), templates = prefix / "share/gmfg/templates",
                 out = arguments.text("out").value_or(name);
  const fs::path own = templates / (python ? "python" : kind_name(kind)), shared = python ? own : templates;
  const char *suffix = python ? ".py" : ".cpp", *project = python ? "pyproject.toml" : "CMakeLists.txt";
  const std::pair<fs::path, fs::path> files[] = {
      {own / (std::string("plugin") + suffix), out / (name + suffix)},
      {own / "config.yaml", out / "config.yaml"},
      {shared / project, out / project},
      {shared / "README.md", out / "README.md"}};
  for (const auto& [from, to] : files) {
    if (fs::exists(fs::symlink_status(to)))
      throw BadInput(to.string() + " exists, and will not be replaced. Choose another --out");
  }
  std::error_code fault;
  fs::create_directories(out, fault);
  if (fault) throw BadInput("cannot make the folder " + out.string() + ": " + fault.message());
  for (const auto& [from, to] : files) {
    std::string text(MappedFile(from).bytes());
    boost::replace_all(text, "TemplateName", camel_case(name));
    boost::replace_all(text, "template_name", name);
    write_file(to, text);
  }
  std::vector<std::string> program;
  std::ranges::transform(arguments.caller().program, std::back_inserter(program), for_shell);
  if (program.empty()) program = {python ? "gmfg" : for_shell(prefix / "bin/gmfg")};
  fmt::print("Wrote a {} project to {}. To {}run it:\n\n  cd {}\n", kind_name(kind), out.string(),
             python ? "" : "build and ", for_shell(out));
  if (!python)
    fmt::print("  cmake -B build -DCMAKE_PREFIX_PATH={}\n  cmake --build build\n", for_shell(prefix));
  fmt::print("  {} run config.yaml\n", join(program, " "));
  return {};
}

}  // namespace

Command new_command() {
  return {"new",
          {"KIND", "NAME"},
          "Start a plugin project: a game, graphon, policy or learner",
          {{"out", Option::one, "DIR", "the project's folder (default: NAME)"},
           {"python", Option::nothing, "", "a game in Python, for the gmfg command of the Python package"}},
          create};
}

}  // namespace gmfg::cli
