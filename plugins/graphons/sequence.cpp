// A graphon that changes over time (Zhou, Zhang, Chen and Di, 2024, Appendix A.4): a list of graphons, each
// in force for some steps. A sequence of networks is itself a network, if they have the same nodes. It
// states no groups, so the host gives it those of all its graphons.
#include <gmfg/gmfg.hpp>

struct Sequence {
  std::vector<gmfg::Graphon> graphons;
  std::optional<std::vector<int>> steps;
  bool repeat = false;

  std::vector<int64_t> ends;
  gmfg::Host host;

  static void describe(gmfg::Schema<Sequence>& s) {
    s.name("sequence");
    s.description("Graphons that follow each other in time.");
    s.parameter("graphons", &Sequence::graphons, "The graphons, in order");
    s.parameter("steps", &Sequence::steps, "How many steps each lasts; 1 if left out").at_least(1);
    s.parameter("repeat", &Sequence::repeat, "Start again after the last one, which otherwise stays");
    s.multiplies_many_rows();
    s.adjoint_product(&Sequence::multiply_adjoint);
  }

  void setup(const gmfg::Host& lent) {
    host = lent;
    if (graphons.empty()) throw gmfg::BadInput("graphons", "it needs at least one graphon");
    if (steps && steps->size() != graphons.size())
      throw gmfg::BadInput(
          "steps", "it needs one number for each of the " + std::to_string(graphons.size()) + " graphons");
    const auto networks = std::ranges::count_if(graphons, &gmfg::Graphon::is_network);
    if (networks > 0 && !is_network())
      throw gmfg::BadInput(
          "graphons", "either all or none of them must be networks, whose nodes have no label of their own");
    for (size_t i = 0; i < graphons.size(); ++i)
      ends.push_back((i > 0 ? ends.back() : 0) + (steps ? (*steps)[i] : 1));
  }

  const gmfg::Graphon& at(int time) const {
    return graphons[std::upper_bound(ends.begin(), ends.end() - 1, repeat ? time % ends.back() : time) -
                    ends.begin()];
  }

  bool varies_in_time() const { return graphons.size() > 1 || graphons[0].varies_in_time(); }
  double weight(double u, double v, gmfg::Time time) const { return at(time).weight(u, v, time); }
  double integral(double u, double from, double to, gmfg::Time time) const {
    return at(time).integral(u, from, to, time);
  }

  bool prepare(const gmfg::Partition& classes) {
    if (&at(classes.horizon()) != &graphons.back() && classes.horizon() < ends.back())
      host.warn("the horizon ends before the last graphon of the sequence begins");
    for (gmfg::Graphon& graphon : graphons) graphon.prepare(classes);
    return true;
  }
  void multiply(gmfg::Input in, gmfg::Output out, gmfg::Time time) const { at(time).multiply(in, out, time); }
  void multiply_adjoint(gmfg::Input in, gmfg::Output out, gmfg::Time time) const {
    at(time).multiply_adjoint(in, out, time);
  }

  bool is_network() const { return std::ranges::all_of(graphons, &gmfg::Graphon::is_network); }
  gmfg_links links(gmfg::Time time) const { return at(time).links(time); }

  gmfg::Nodes group(size_t classes) {
    const gmfg::Nodes first = graphons[0].group(classes);
    for (size_t i = 1; i < graphons.size(); ++i) {
      const gmfg::Nodes other = graphons[i].group(classes);
      if (!std::ranges::equal(first.ids, other.ids, std::equal_to<std::string_view>())) {
        throw gmfg::BadInput("graphons",
                             "the networks must have the same nodes; list an absent one with weight 0. For "
                             "igraph's files, set `node_names: name` in each");
      }
      if (!std::ranges::equal(first.class_of, other.class_of)) {
        throw gmfg::BadInput("graphons",
                             "the networks group their nodes differently; give them one `groups` file, or "
                             "leave out labels.classes");
      }
    }
    return first;
  }
};
GMFG_EXPORT(Sequence)
