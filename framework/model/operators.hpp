// What users ask of a model, on their own arrays. Each call holds the model's lock.
#pragma once

#include "model/arrays.hpp"
#include "model/model.hpp"

namespace gmfg::core {

class Operators {
 public:
  // Refuses a game that has only a simulator.
  explicit Operators(Model& model);

  StridedArray population(const StridedArray& policy);
  StridedArray neighbourhood(const StridedArray& policy);
  // The optimal ones if there is no policy. Illegal actions get minus infinity.
  StridedArray action_values(const StridedArray& near, const StridedArray* policy);
  // Of equally good actions it takes the first.
  StridedArray best_response(const StridedArray& near);
  Measures measure(const StridedArray& policy);

 private:
  // If the array is the policy that a paused run has published, that run, which knows its consequences.
  Iterate* iterate_with(const StridedArray& policy) const;
  // Into the policy of answer_.
  FieldView read(const StridedArray& policy);
  Induced induced(const StridedArray& policy);
  void backward(const StridedArray& near, const StridedArray* policy, const TileVisitor& visit);

  Model::Lock lock_;
  Engine& engine_;
  Model::PausedRun* paused_;
  Answer& answer_;
  Numbers neighbourhood_;
};

StridedArray uniform_policy(Model& model);

// One step of one agent, who takes a legal action in these features. At the horizon it only gets the terminal
// reward.
struct AgentStep {
  int32_t next_state = 0;
  double reward = 0;
};
AgentStep sample_step(Model& model, int time, size_t label_class, Input features, int32_t state,
                      int32_t action, uint64_t seed);

}  // namespace gmfg::core
