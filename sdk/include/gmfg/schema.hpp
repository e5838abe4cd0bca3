// How a plugin describes itself: `static void describe(gmfg::Schema<Plugin>&)`. A parameter is a data
// member, and the member's initial value is its default.
#pragma once

#include <gmfg/detail/parameter_types.hpp>

#include <deque>
#include <functional>
#include <initializer_list>
#include <memory>

namespace gmfg {

namespace detail {
template <class T>
struct Description;
class Record;
template <class G>
struct Declare;
template <class G>
struct EntryLoops;

// What a game declares beyond its members.
struct GameDeclarations {
  struct Layer {
    std::string name, help, default_yaml;
  };
  // What a declared function reads.
  struct Reads {
    uint32_t ignores = 0;
    const void* derived_tag = nullptr;
  };

  std::string default_graphon;
  std::vector<Layer> layers;
  std::vector<std::string> populations;
  std::function<int(const void* game)> horizon;
  double discount = 0;
  std::function<Cell(const void* game, int state)> cell;
  std::vector<const char*> truncation_names;
  std::vector<std::function<bool(const void* game, int state)>> truncations;

  using OutputLoop = void (*)(const void* self, const gmfg_batch& batch, const gmfg_entries& entries,
                              double* out);
  std::vector<const char*> output_names;
  std::vector<uint32_t> outputs_read_action;
  std::vector<OutputLoop> outputs;
  std::vector<const void*> output_tags;  // of the hook's result, where they take it
  decltype(gmfg_continuous::bounds) bounds = nullptr;
  Reads bounds_read;

  gmfg_legality legality{};
  gmfg_derived derived{};
  Reads legality_reads, hook_reads;  // the hook's tag is that of its result
  // The loops that read batch.own:
  gmfg_varying varying{};
  gmfg_model varied_model{};
  gmfg_simulator varied_simulator{};
  gmfg_legality varied_legality{};
};
}  // namespace detail

// The limits of one parameter. On a list they apply to each item.
class Parameter {
 public:
  Parameter& at_least(double bound) { return limit(abi_.minimum, bound, GMFG_HAS_MINIMUM); }
  Parameter& above(double bound) {
    return limit(abi_.minimum, bound, GMFG_HAS_MINIMUM | GMFG_EXCLUDES_MINIMUM);
  }
  Parameter& at_most(double bound) { return limit(abi_.maximum, bound, GMFG_HAS_MAXIMUM); }
  Parameter& below(double bound) {
    return limit(abi_.maximum, bound, GMFG_HAS_MAXIMUM | GMFG_EXCLUDES_MAXIMUM);
  }
  Parameter& between(double least, double greatest) { return at_least(least).at_most(greatest); }
  Parameter& probability() { return between(0, 1); }
  // The words must be literals, or otherwise outlive the library.
  Parameter& one_of(std::initializer_list<const char*> words) {
    choices_ = words;
    choices_.push_back(nullptr);
    return *this;
  }
  // The user must give a value. Paths and plugins are required unless they are std::optional.
  Parameter& required() {
    default_.reset();
    return *this;
  }

 private:
  template <class>
  friend class Schema;
  friend class detail::Record;

  Parameter& limit(double& slot, double bound, uint32_t flags) {
    slot = bound;
    abi_.flags |= flags;
    return *this;
  }

  gmfg_parameter abi_ = sized<gmfg_parameter>();
  std::string name_, help_;
  std::optional<std::string> default_;
  std::vector<const char*> choices_;
  size_t offset_ = 0;  // of its member in the plugin
  void (*assign_)(void* member, const gmfg_value& value) = nullptr;
};

namespace detail {

// All that describe() says. It does not depend on the plugin's type, so a library compiles its code once.
struct Statement {
  [[gnu::cold, gnu::noinline]] Statement() = default;
  Statement(const Statement&) = default;
  Statement& operator=(const Statement&) = default;
  [[gnu::cold, gnu::noinline]] ~Statement() = default;

  [[gnu::cold, gnu::noinline]] Parameter& add_parameter() { return parameters.emplace_back(); }

  std::string name, version = "1.0.0", description, equations, source;
  std::deque<Parameter> parameters;
  GameDeclarations game;
  std::function<LabelGroups(const void* graphon)> groups;
  std::function<void(const void* graphon, Input, Output, Time)> adjoint;
  bool many_rows = false;
};

template <class Member>
[[gnu::cold]] void assign(void* member, const gmfg_value& value) {
  *static_cast<Member*>(member) = ParameterType<Member>::read(value);
}

}  // namespace detail

template <class Plugin>
class Schema {
 public:
  // It is cold, which spares the compiler the effort of optimising describe().
  [[gnu::cold, gnu::noinline]] void name(std::string text) { said_.name = std::move(text); }
  void version(std::string text) { said_.version = std::move(text); }
  void description(std::string text) { said_.description = std::move(text); }
  // Plain text in lines, and where the model comes from. `gmfg describe` and the report show both.
  void equations(std::string text) { said_.equations = std::move(text); }
  void source(std::string text) { said_.source = std::move(text); }

  // Members may be bool, int, int64_t, double, std::string, gmfg::Path or gmfg::Graphon, vectors of these
  // (two deep), or a std::optional of any of that.
  template <class Member, class Owner>
  [[gnu::cold, gnu::noinline]] Parameter& parameter(const char* name, Member Owner::* member,
                                                    const char* help) {
    using Type = detail::ParameterType<Member>;
    const Plugin blank{};
    Parameter& added = said_.add_parameter();
    added.name_ = name;
    added.help_ = help;
    added.default_ = Type::yaml(blank.*member);
    Type::describe(added.abi_);
    added.offset_ = static_cast<size_t>(reinterpret_cast<const char*>(&(blank.*member)) -
                                        reinterpret_cast<const char*>(std::addressof(blank)));
    added.assign_ = detail::assign<Member>;
    return added;
  }

  // ---- For a game ----

  // Names `bool legal(int state, int action, ...) const`, which may read what a reward may.
  template <auto Function>
  void legal_actions() {
    detail::Declare<Plugin>::template legal_actions<Function>(said_.game);
  }
  // Where the actions are real: names `Interval affordable(int state, ...) const`, or one that gives a
  // std::array of them.
  template <auto Function>
  void action_bounds() {
    detail::EntryLoops<Plugin>::template declare_bounds<Function>(said_.game);
  }
  // Names `double capital(int state[, action], ...) const`, whose mean the results report. The name must be a
  // literal.
  template <auto Function>
  void output(const char* name) {
    detail::EntryLoops<Plugin>::template declare_output<Function>(name, said_.game);
  }
  // Names `Prices prices(Neighbourhood[, Time][, Label]) const`, which returns a plain struct of yours. It
  // runs once for each neighbourhood, and the other functions may take a `const Prices&`.
  template <auto Function>
  void per_neighbourhood() {
    detail::Declare<Plugin>::template per_neighbourhood<Function>(said_.game);
  }
  // Any real parameter may differ between classes, and these members do so at SIMD speed. List also the
  // members that setup() computes from them.
  template <auto... Members>
  void varying() {
    detail::Declare<Plugin>::template varying<Members...>(said_.game);
  }
  // A further graphon, which near.layer(1) reads, then near.layer(2), and so on. The default is YAML, such as
  // "everybody" or "own_class"; without one, the user must name the graphon under `layers`.
  void layer(std::string name, std::string help, std::string default_yaml = {}) {
    said_.game.layers.push_back({std::move(name), std::move(help), std::move(default_yaml)});
  }
  void default_graphon(std::string yaml) { said_.game.default_graphon = std::move(yaml); }
  // Named classes of equal size. Label::population tells an agent's.
  void populations(std::vector<std::string> names) { said_.game.populations = std::move(names); }
  // The game's horizon and discount, unless the user names others.
  void stationary(double discount) {
    said_.game.horizon = [](const void* /*game*/) { return GMFG_STATIONARY; };
    said_.game.discount = discount;
  }
  // A default horizon that follows from the parameters, of at least 1.
  void horizon(std::function<int(const Plugin&)> member) {
    said_.game.horizon = [steps_of = untyped(std::move(member))](const void* game) {
      const int steps = steps_of(game);
      if (steps < 1)
        throw BadInput("its parameters give a horizon of " + std::to_string(steps) +
                       ", but it needs at least 1");
      return steps;
    };
  }
  // The square of each state, for the report's floor plan.
  void floor_plan(std::function<Cell(const Plugin&, int)> member) {
    said_.game.cell = untyped(std::move(member));
  }

  // An end of a grid that only cuts it off, such as "the highest level of assets", and which states lie on
  // it. A run warns if mass gathers there. The name must be a literal.
  void truncation(const char* name, std::function<bool(const Plugin&, int)> member) {
    said_.game.truncation_names.push_back(name);
    said_.game.truncations.push_back(untyped(std::move(member)));
  }

  // ---- For a graphon ----

  // A function of the plugin, usually a const member, that gives its LabelGroups.
  void groups(std::function<LabelGroups(const Plugin&)> member) { said_.groups = untyped(std::move(member)); }
  // Its multiply() takes several rows of D numbers at once, one after another.
  void multiplies_many_rows() { said_.many_rows = true; }
  // The twin of multiply() for the graphon W(v, u), if that differs: see gmfg_product.
  void adjoint_product(std::function<void(const Plugin&, Input, Output, Time)> member) {
    said_.adjoint = untyped(std::move(member));
  }

 private:
  friend struct detail::Description<Plugin>;

  template <class Result, class... Arguments>
  static auto untyped(std::function<Result(const Plugin&, Arguments...)> member) {
    return [member = std::move(member)](const void* plugin, Arguments... arguments) {
      return member(*static_cast<const Plugin*>(plugin), arguments...);
    };
  }

  detail::Statement said_;
};

}  // namespace gmfg
