/* The game `budget` of declaring_games.cpp with its defaults, on the raw ABI. It gives no rewards for lists,
 * so the host must ask for the legal pairs one by one. */
#include <gmfg/abi.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static double left(const gmfg_batch* batch, size_t lane, int32_t state, int32_t action) {
  return 0.6 + 0.3 * state - ((const double*)batch->derived)[lane] * action;
}

static gmfg_status shape(void* self, int32_t horizon, gmfg_game_shape* out, gmfg_error* error) {
  (void)self, (void)horizon, (void)error;
  out->states = out->actions = 5;
  out->features = 1;
  out->reward_ignores = out->transition_ignores = GMFG_IGNORES_TIME | GMFG_IGNORES_LABEL;
  return GMFG_OK;
}

static gmfg_status initial(const void* self, size_t count, const double* labels, double* law,
                           gmfg_error* error) {
  (void)self, (void)labels, (void)error;
  for (size_t i = 0; i < 5 * count; ++i) law[i] = 0.2;
  return GMFG_OK;
}

static gmfg_status features(const void* self, int32_t state, int32_t action, double* values,
                            gmfg_error* error) {
  (void)self, (void)action, (void)error;
  *values = 0.2 * state;
  return GMFG_OK;
}

static gmfg_status derive(const void* self, const gmfg_batch* batch, void* prices, gmfg_error* error) {
  (void)self, (void)error;
  for (size_t lane = 0; lane < batch->count; ++lane)
    ((double*)prices)[lane] = 0.5 + batch->neighbourhood[lane];
  return GMFG_OK;
}

static gmfg_status legal(const void* self, const gmfg_batch* batch, const gmfg_pair_list* pairs, double* out,
                         gmfg_error* error) {
  (void)self, (void)error;
  for (size_t i = 0; i < pairs->count * batch->count; ++i)
    out[i] =
        left(batch, i % batch->count, pairs->states[i / batch->count], pairs->actions[i / batch->count]) > 0;
  return GMFG_OK;
}

static gmfg_status rewards(const void* self, const gmfg_batch* batch, const gmfg_pairs* pairs, double* out,
                           gmfg_error* error) {
  (void)self, (void)error;
  for (int32_t pair = 0; pair < pairs->actions * pairs->states; ++pair) {
    const int32_t state = pairs->first_state + pair % pairs->states,
                  action = pairs->first_action + pair / pairs->states;
    for (size_t lane = 0; lane < batch->count; ++lane) {
      if (left(batch, lane, state, action) <= 0) return GMFG_FAILED;
      *out++ = (state * 7 + action * 5) % 11 / 11.0 + action + log(left(batch, lane, state, action));
    }
  }
  return GMFG_OK;
}

static gmfg_status transitions(const void* self, const gmfg_batch* batch, int32_t state, int32_t action,
                               gmfg_successors* out, gmfg_error* error) {
  (void)self, (void)error;
  out->used = 2;
  for (size_t i = 0; out->capacity >= 2 && i < 2 * batch->count; ++i) {
    if (left(batch, i % batch->count, state, action) <= 0) return GMFG_FAILED;
    out->states[i] = i < batch->count ? state : (state + action + 1) % 5;
    out->probabilities[i] = i < batch->count ? 0.3 : 0.7;
  }
  return GMFG_OK;
}

static const void* table(const void* self, const char* name) {
  static const gmfg_game game = {
      .size = sizeof game, .default_horizon = 4, .shape = shape, .initial = initial, .features = features};
  static const gmfg_model model = {.size = sizeof model, .rewards = rewards, .transitions = transitions};
  static const gmfg_legality legality = {
      .size = sizeof legality, .ignores = GMFG_IGNORES_TIME | GMFG_IGNORES_LABEL, .legal = legal};
  static const gmfg_derived derived = {.size = sizeof derived, .bytes = sizeof(double), .derive = derive};
  (void)self;
  if (strcmp(name, GMFG_TABLE_GAME) == 0) return &game;
  if (strcmp(name, GMFG_TABLE_MODEL) == 0) return &model;
  if (strcmp(name, GMFG_TABLE_LEGALITY) == 0) return &legality;
  return strcmp(name, GMFG_TABLE_DERIVED) == 0 ? &derived : NULL;
}

static gmfg_status create(const gmfg_host* host, const gmfg_value* const* values, void** self,
                          gmfg_error* error) {
  (void)host, (void)values, (void)error;
  *self = malloc(1);
  return GMFG_OK;
}

const gmfg_library* gmfg_entry(void) {
  static const gmfg_plugin plugin = {.size = sizeof plugin,
                                     .kind = GMFG_KIND_GAME,
                                     .name = "budget_in_c",
                                     .version = "1",
                                     .description = "Its legal actions depend on the neighbourhood.",
                                     .create = create,
                                     .destroy = free,
                                     .table = table};
  static const gmfg_plugin* const plugins[] = {&plugin};
  static const gmfg_library library = {sizeof library, GMFG_ABI_MAJOR, GMFG_ABI_MINOR, 1, plugins};
  return &library;
}
