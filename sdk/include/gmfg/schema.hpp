// How a plugin describes itself: `static void describe(gmfg::Schema<Plugin>&)`. A parameter is a data
// member, and the member's initial value is its default.
#pragma once

#include <gmfg/detail/parameter_types.hpp>

#include <deque>
#include <functional>
#include <initializer_list>

namespace gmfg {

namespace detail {
template <class T>
struct Description;
}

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
  template <class>
  friend struct detail::Description;

  Parameter& limit(double& slot, double bound, uint32_t flags) {
    slot = bound;
    abi_.flags |= flags;
    return *this;
  }

  gmfg_parameter abi_ = sized<gmfg_parameter>();
  std::string name_, help_;
  std::optional<std::string> default_;
  std::vector<const char*> choices_;
};

template <class Plugin>
class Schema {
 public:
  void name(std::string text) { name_ = std::move(text); }
  void version(std::string text) { version_ = std::move(text); }
  void description(std::string text) { description_ = std::move(text); }

  // Members may be bool, int, int64_t, double, std::string, gmfg::Path or gmfg::Graphon, vectors of these
  // (two deep), or a std::optional of any of that.
  template <class Member, class Owner>
  Parameter& parameter(const char* name, Member Owner::* member, const char* help) {
    using Type = detail::ParameterType<Member>;
    Parameter& added = parameters_.emplace_back();
    added.name_ = name;
    added.help_ = help;
    added.default_ = Type::yaml(Plugin{}.*member);
    Type::describe(added.abi_);
    setters_.emplace_back(
        [member](Plugin& plugin, const gmfg_value& value) { plugin.*member = Type::read(value); });
    return added;
  }

  // For a graphon: a function of the plugin, usually a const member, that gives its LabelGroups.
  void groups(std::function<LabelGroups(const Plugin&)> member) { groups_ = std::move(member); }
  // For a graphon: its multiply() takes several rows of D numbers at once, one after another.
  void multiplies_many_rows() { many_rows_ = true; }

 private:
  friend struct detail::Description<Plugin>;

  std::string name_, version_ = "1.0.0", description_;
  std::deque<Parameter> parameters_;
  std::vector<std::function<void(Plugin&, const gmfg_value&)>> setters_;
  std::function<LabelGroups(const Plugin&)> groups_;
  bool many_rows_ = false;
};

}  // namespace gmfg
