/* The gmfg plugin ABI: everything that crosses between the host and a plugin. Valid C99 and C++.
 *
 * - A library exports one symbol, gmfg_entry.
 * - A struct that starts with `size` only ever grows at its end. Whoever fills it in sets `size` to its
 *   own sizeof, and the reader treats missing members as zero. All other structs are frozen.
 * - Memory stays with the side that allocated it. A pointer passed to a function is valid until that
 *   function returns, unless its comment says more. No exception or longjmp may cross.
 * - [concurrent] functions may be called from many threads at once on one instance. [serial] functions
 *   are called while nothing else runs on that instance. Separate instances may always run at once.
 * - Text is UTF-8 and ends in a zero byte. Arrays are dense; the last index runs fastest.
 *
 * Letters: D label classes, T decision steps, S states, A actions, K features. */
#ifndef GMFG_ABI_H
#define GMFG_ABI_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define GMFG_ABI_MAJOR 1 /* the host refuses any other */
#define GMFG_ABI_MINOR 2 /* rises when something is appended */

#define GMFG_STATIONARY 0 /* the horizon of a stationary game, whose only time is 0 */

/* ---- Errors ---------------------------------------------------------------------------------------- */

typedef int32_t gmfg_status;
enum { GMFG_OK = 0, GMFG_FAILED = 1, GMFG_BAD_INPUT = 2 /* the user can mend it */ };

/* The caller passes both strings empty. A function that fails writes `message`. */
typedef struct gmfg_error {
  char message[1024];
  char parameter[64]; /* the parameter to blame, if any, so that the host can give its line */
} gmfg_error;

/* ---- Libraries, plugins and their parameters ------------------------------------------------------- */

enum { GMFG_KIND_GAME = 1, GMFG_KIND_GRAPHON = 2, GMFG_KIND_POLICY = 3, GMFG_KIND_LEARNER = 4 };

enum {
  GMFG_TYPE_BOOLEAN = 1,
  GMFG_TYPE_INTEGER = 2,
  GMFG_TYPE_REAL = 3,
  GMFG_TYPE_TEXT = 4,
  GMFG_TYPE_PATH = 5,  /* arrives absolute, and names a file that exists */
  GMFG_TYPE_PLUGIN = 6 /* arrives as an instance */
};

enum {
  GMFG_HAS_MINIMUM = 1,
  GMFG_HAS_MAXIMUM = 2,
  GMFG_EXCLUDES_MINIMUM = 4,
  GMFG_EXCLUDES_MAXIMUM = 8,
  GMFG_OPTIONAL = 16 /* may be left out although it has no default */
};

typedef struct gmfg_parameter {
  uint32_t size;
  uint32_t type;
  const char* name;
  const char* help;         /* one line */
  const char* default_yaml; /* such as "0.5" or "[1, 2]"; NULL if there is no default */
  uint32_t flags;
  uint32_t list_depth;  /* 0: one value; 1: a list; 2: a list of lists */
  uint32_t plugin_kind; /* for a plugin */
  double minimum, maximum;
  const char* const* choices; /* for text: the allowed words, ending in NULL; NULL allows any */
} gmfg_parameter;

/* [concurrent] The table of that name, or NULL. A table lives as long as its instance. */
typedef const void* (*gmfg_table_function)(const void* self, const char* name);

/* A validated value. The member that matches the parameter's type is set; for a list, `items`. */
typedef struct gmfg_value {
  uint32_t size;
  uint32_t count; /* of items */
  const struct gmfg_value* const* items;
  int64_t integer; /* also a boolean, as 0 or 1 */
  double real;
  const char* text;
  /* A plugin as a parameter is made by the host and outlives its parent. A graphon always arrives with
   * cells and a product: the host fills in what it lacks. */
  void* instance;
  gmfg_table_function table;
} gmfg_value;

enum { GMFG_LOG_NOTE = 0, GMFG_LOG_WARNING = 1 };

/* A column that a plugin wants from a user's table. Since 1.1. */
typedef struct gmfg_column {
  const char* names;  /* what a header may call it, between spaces, such as "from source" */
  uint32_t is_number; /* 1 if each of its cells must be a finite number */
  uint32_t optional;  /* 1 if the table may lack it */
} gmfg_column;

typedef struct gmfg_datum {
  const char* text; /* NULL if the table lacks the column */
  double number;
} gmfg_datum;

/* `visit` sees the rows below the header in turn, each with its line and an entry for each column. */
typedef struct gmfg_table_request {
  uint32_t size;
  const char* path;
  const char* encoding; /* NULL detects it */
  const char* decimal;  /* "point" or "comma"; NULL detects it */
  size_t column_count;
  const gmfg_column* columns;
  gmfg_status (*visit)(void* user, size_t line, const gmfg_datum* entries, gmfg_error* error);
  void* user;
} gmfg_table_request;

typedef gmfg_status (*gmfg_text_visitor)(void* user, const char* text, gmfg_error* error);

/* Since 1.2. */
typedef struct gmfg_file {
  uint32_t size;
  const char* name; /* for messages: its path, or the argument in which a program handed its content over */
  const char* extension; /* such as ".csv"; may be empty */
  const void* bytes;
  size_t count;
} gmfg_file;

typedef gmfg_status (*gmfg_file_visitor)(void* user, const gmfg_file* file, gmfg_error* error);

/* Lent to every instance for its whole life. */
typedef struct gmfg_host {
  uint32_t size;
  uint32_t vector_bits;  /* the widest SIMD registers to use: 128, 256 or 512 */
  uint64_t memory_limit; /* bytes that this process can count on */
  void* context;
  /* [concurrent] Tells the user one line. */
  void (*log)(void* context, uint32_t level, const char* text);
  /* [concurrent] probabilities[A][count] = softmax over actions of values[A][count] / temperature.
   * Safe for any finite values, and for the two arrays being one. */
  void (*softmax)(size_t actions, size_t count, const double* values, double temperature,
                  double* probabilities);
  /* Since 1.1. Both are [concurrent], take a file in any usual encoding, gzipped or not, and put its name
   * before each fault, the visitor's too. Text arrives with \n for every line end. */
  gmfg_status (*read_text)(void* context, const char* path, gmfg_text_visitor visit, void* user,
                           gmfg_error* error);
  gmfg_status (*read_table)(void* context, const gmfg_table_request* request, gmfg_error* error);
  /* Since 1.2. [concurrent] Fails once the user has interrupted the work or its time has run out. A call that
   * may take long polls now and then, on the thread on which it was called, and hands the failure on. */
  gmfg_status (*poll)(void* context, gmfg_error* error);
  /* Since 1.2. [concurrent] A file as it is. The host reads that of a parameter only once for a model, so all
   * three readers are better than opening the path. */
  gmfg_status (*read_bytes)(void* context, const char* path, gmfg_file_visitor visit, void* user,
                            gmfg_error* error);
} gmfg_host;

/* A further graphon that a game reads. Since 1.1. */
typedef struct gmfg_layer {
  uint32_t size;
  const char* name;         /* its key under `layers` */
  const char* help;         /* one line */
  const char* default_yaml; /* such as "everybody"; NULL if the user must name it */
} gmfg_layer;

typedef struct gmfg_plugin {
  uint32_t size;
  uint32_t kind;
  const char* name; /* lower-case letters, digits and _, starting with a letter */
  const char* version;
  const char* description;
  const gmfg_parameter* parameters; /* the host steps through them by the first one's size */
  size_t parameter_count;
  /* [concurrent] values[i] belongs to parameters[i], and is NULL for an optional one left out. */
  gmfg_status (*create)(const gmfg_host* host, const gmfg_value* const* values, void** self,
                        gmfg_error* error);
  /* [serial] */
  void (*destroy)(void* self);
  gmfg_table_function table;
  /* Since 1.1. Each pointer may be NULL. */
  const char* equations; /* plain text, in lines */
  const char* source;    /* where the model comes from */
  /* Of a game: */
  const char* default_graphon; /* YAML */
  const gmfg_layer* layers;    /* the host steps through them by the first one's size */
  size_t layer_count;
  /* Names, ending in NULL. The populations share the labels equally, in this order, and each is one class
   * unless the user or a graphon asks for more. */
  const char* const* populations;
  /* [concurrent] In place of `create`, where one function serves many plugins, as in a language binding. */
  gmfg_status (*create_from)(const void* origin, const gmfg_host* host, const gmfg_value* const* values,
                             void** self, gmfg_error* error);
  const void* origin;
} gmfg_plugin;

typedef struct gmfg_library {
  uint32_t size;
  uint16_t abi_major, abi_minor;
  size_t plugin_count;
  const gmfg_plugin* const* plugins;
} gmfg_library;

/* [concurrent] The one export. What it returns lives as long as the process. */
__attribute__((visibility("default"))) const gmfg_library* gmfg_entry(void);

/* ---- Games: "gmfg.game"; "gmfg.model", "gmfg.simulator" or both; and optional tables --------------- */

#define GMFG_TABLE_GAME "gmfg.game"
#define GMFG_TABLE_MODEL "gmfg.model"
#define GMFG_TABLE_SIMULATOR "gmfg.simulator"
/* Since 1.1. An older host would pass over these and over layers in silence. So a game that needs one of them
 * refuses a gmfg_game_shape that ends before `default_discount`. */
#define GMFG_TABLE_LEGALITY "gmfg.legality"
#define GMFG_TABLE_DERIVED "gmfg.derived"
#define GMFG_TABLE_FEATURES "gmfg.features"
#define GMFG_TABLE_VARYING "gmfg.varying"
/* Since 1.2. */
#define GMFG_TABLE_TRUNCATION "gmfg.truncation"
#define GMFG_TABLE_CONTINUOUS "gmfg.continuous"
#define GMFG_TABLE_OUTPUTS "gmfg.outputs"

enum { GMFG_IGNORES_TIME = 1, GMFG_IGNORES_LABEL = 2, GMFG_IGNORES_NEIGHBOURHOOD = 4 };

/* Zeroed by the host and filled in by the game, which leaves `size` alone. */
typedef struct gmfg_game_shape {
  uint32_t size;
  int32_t states, actions;
  int32_t features;             /* K; 0 asks for the whole state measure (K = S) */
  uint32_t reward_ignores;      /* GMFG_IGNORES_ flags of the running reward */
  uint32_t transition_ignores;  /* and of the transitions; the host computes once what does not vary */
  uint32_t has_terminal_reward; /* 0 or 1 */
  double default_discount;      /* since 1.1; 0 leaves it to the host */
  /* Since 1.1. 1 if a call costs much whatever its size, as in an interpreter. The host then makes its
   * batches wide, and does not repeat a failed call entry by entry to find the place. */
  uint32_t costly_calls;
} gmfg_game_shape;

/* A state or an action as users see it. The host passes an empty name and a NaN coordinate. */
typedef struct gmfg_item {
  char name[120];
  double coordinate; /* a place on a line, for Wasserstein distances and plots */
} gmfg_item;

/* A square of a floor plan, counted from 0. Several states may share one. Since 1.1. */
typedef struct gmfg_cell {
  int32_t row, column, floor;
} gmfg_cell;

typedef struct gmfg_game {
  uint32_t size;
  int32_t default_horizon;
  /* [serial] Called once, before all else. */
  gmfg_status (*shape)(void* self, int32_t horizon, gmfg_game_shape* shape, gmfg_error* error);
  /* [concurrent] Adds the initial law of each label into law[S][count], which arrives zeroed. */
  gmfg_status (*initial)(const void* self, size_t count, const double* labels, double* law,
                         gmfg_error* error);
  /* [concurrent] values[K] of one state and action; NULL if shape.features is 0. At time T nobody acts,
   * so a feature that varies with the action reads 0 there. */
  gmfg_status (*features)(const void* self, int32_t state, int32_t action, double* values, gmfg_error* error);
  /* [concurrent] Each may be NULL. */
  gmfg_status (*describe_state)(const void* self, int32_t state, gmfg_item* item, gmfg_error* error);
  gmfg_status (*describe_action)(const void* self, int32_t action, gmfg_item* item, gmfg_error* error);
  /* Since 1.1; each may be NULL. */
  /* [serial] Called before `shape`, in place of `default_horizon`. It may give GMFG_STATIONARY. */
  gmfg_status (*usual_horizon)(const void* self, int32_t* horizon, gmfg_error* error);
  /* [concurrent] Where the report draws a state. */
  gmfg_status (*cell)(const void* self, int32_t state, gmfg_cell* cell, gmfg_error* error);
} gmfg_game;

/* Some label classes (or players) at one time. Feature k of lane i is neighbourhood[k * stride + i]. In a
 * game's further layer l, counted from 1, it is feature l * K + k. */
typedef struct gmfg_batch {
  uint32_t size;
  int32_t time;
  size_t count; /* of lanes, at least 1 */
  const double* labels;
  const double* neighbourhood;
  size_t stride;
  /* Since 1.1. */
  const void* derived; /* see gmfg_derived */
  const double* own;   /* see gmfg_varying: number j of lane i is own[j * own_stride + i] */
  size_t own_stride;
} gmfg_batch;

/* A rectangle of state-action pairs. */
typedef struct gmfg_pairs {
  int32_t first_state, states, first_action, actions;
} gmfg_pairs;

typedef struct gmfg_pair_list {
  size_t count;
  const int32_t* states;
  const int32_t* actions;
} gmfg_pair_list;

/* Room for the successors of one pair: states[capacity][count] and probabilities[capacity][count].
 * The game sets `used` to the rows that it needs. If that exceeds `capacity`, the host calls again with
 * more room. A lane with fewer successors pads with probability 0 at any state. States may repeat. */
typedef struct gmfg_successors {
  size_t capacity, used;
  int32_t* states;
  double* probabilities;
} gmfg_successors;

typedef struct gmfg_model {
  uint32_t size;
  /* [concurrent] rewards[pairs.actions][pairs.states][count] */
  gmfg_status (*rewards)(const void* self, const gmfg_batch* batch, const gmfg_pairs* pairs, double* rewards,
                         gmfg_error* error);
  /* [concurrent] */
  gmfg_status (*transitions)(const void* self, const gmfg_batch* batch, int32_t state, int32_t action,
                             gmfg_successors* successors, gmfg_error* error);
  /* [concurrent] rewards[states][count] at time T; NULL without a terminal reward. */
  gmfg_status (*terminal_rewards)(const void* self, const gmfg_batch* batch, int32_t first_state,
                                  int32_t states, double* rewards, gmfg_error* error);
  /* [concurrent] Since 1.1; may be NULL. The successors of many pairs, one after another, in equally many
   * rows for each; `used` counts all rows. Where legal[pairs.count][count] is 0, it lists any distribution.
   * `legal` is NULL if all are. */
  gmfg_status (*listed_transitions)(const void* self, const gmfg_batch* batch, const gmfg_pair_list* pairs,
                                    const double* legal, gmfg_successors* successors, gmfg_error* error);
} gmfg_model;

/* Agents taking one step. Every array is [copies][count]: each lane holds `copies` agents. An agent's
 * randomness must come from its seed alone, which is 64 uniform bits. At time T a step is the terminal
 * reward: only `states` is read, and only `rewards` is written. */
typedef struct gmfg_agents {
  size_t copies;
  const int32_t* states;
  const int32_t* actions;
  const uint64_t* seeds;
  int32_t* next_states;
  double* rewards;
} gmfg_agents;

typedef struct gmfg_simulator {
  uint32_t size;
  /* [concurrent] */
  gmfg_status (*step)(const void* self, const gmfg_batch* batch, const gmfg_agents* agents,
                      gmfg_error* error);
} gmfg_simulator;

/* Which actions may be taken. The host asks for no reward or step of an illegal pair, and for no transition,
 * with one exception: if legality reads the neighbourhood and the transitions do not, it asks for them all in
 * advance. A failure then counts only once that pair is legal. */
typedef struct gmfg_legality {
  uint32_t size;
  uint32_t ignores; /* GMFG_IGNORES_ flags */
  /* [concurrent] legal[pairs.count][count] = 1 or 0 */
  gmfg_status (*legal)(const void* self, const gmfg_batch* batch, const gmfg_pair_list* pairs, double* legal,
                       gmfg_error* error);
  /* [concurrent] The rewards in the same shape, and 0 where `legal` is 0. If it is NULL, the host asks the
   * model pair by pair. */
  gmfg_status (*rewards)(const void* self, const gmfg_batch* batch, const gmfg_pair_list* pairs,
                         const double* legal, double* rewards, gmfg_error* error);
} gmfg_legality;

/* What follows from a neighbourhood alone, such as prices. The host derives it once for a batch, and hands it
 * as batch.derived to the rewards, transitions, steps and legality that read the neighbourhood. */
typedef struct gmfg_derived {
  uint32_t size;
  size_t bytes; /* for each lane */
  /* [concurrent] Fills derived[count][bytes], which is aligned for any number. */
  gmfg_status (*derive)(const void* self, const gmfg_batch* batch, void* derived, gmfg_error* error);
} gmfg_derived;

/* Features that read the time or the label, in place of gmfg_game.features. */
typedef struct gmfg_features {
  uint32_t size;
  uint32_t ignores; /* GMFG_IGNORES_ flags */
  /* [concurrent] values[K][count]. The batch has no neighbourhood. */
  gmfg_status (*values)(const void* self, const gmfg_batch* batch, int32_t state, int32_t action,
                        double* values, gmfg_error* error);
} gmfg_features;

/* Where parameters differ between classes, the host makes an instance for each set of values, and calls each
 * for its own lanes. With this table, the first instance serves all lanes in the model, the simulator and
 * legality's rewards, and finds what differs in batch.own. That is NULL in all other calls. */
typedef struct gmfg_varying {
  uint32_t size;
  size_t count;
  /* [serial] Writes the `count` numbers that stand for the instance `other`. If it differs from `self` in
   * more than these, it sets `accepted` to 0, and the host does without this table. */
  gmfg_status (*numbers)(const void* self, const void* other, double* numbers, int32_t* accepted,
                         gmfg_error* error);
} gmfg_varying;

/* The ends of a grid that only cut it off, where the model itself goes on. The host warns if mass gathers on
 * one. */
typedef struct gmfg_truncation {
  uint32_t size;
  size_t count;
  const char* const* names; /* [count], such as "the highest level of assets" */
  /* [concurrent] Sets marks[S] to 1 for the states on that end, and to 0 for the others. */
  gmfg_status (*states)(const void* self, size_t end, double* marks, gmfg_error* error);
} gmfg_truncation;

/* Some agents in the lanes of a batch, in any order. */
typedef struct gmfg_entries {
  size_t count;
  const int32_t* lanes;  /* [count] */
  const int32_t* states; /* [count] */
  const double* actions; /* [count][dimensions]. In a game with finite actions, their numbers: [count] */
} gmfg_entries;

/* Room for the successors of many entries, one list after another. The game sets `used` to the successors
 * that it needs room for. If that exceeds `capacity`, the host calls again with more. States may repeat. */
typedef struct gmfg_lists {
  size_t capacity, used;
  size_t* ends; /* [entries]: how many successors this entry and those before it have */
  int32_t* states;
  double* probabilities;
} gmfg_lists;

enum { GMFG_MOST_DIMENSIONS = 3 };

/* The actions of a game in which they are real numbers. Zeroed by the host, which sets `size`. */
typedef struct gmfg_box {
  uint32_t size;
  uint32_t dimensions;
  double low[GMFG_MOST_DIMENSIONS], high[GMFG_MOST_DIMENSIONS]; /* they may be infinite */
  uint32_t bounds_ignore, features_ignore;                      /* GMFG_IGNORES_ flags */
  uint32_t features_read_action;                                /* 0 or 1 */
} gmfg_box;

/* A model whose actions are real numbers, in place of "gmfg.model", "gmfg.simulator", "gmfg.legality" and the
 * game's other functions for features. Its shape has 0 actions. The host asks for no action outside the
 * bounds. With "gmfg.varying", the first instance serves all lanes in all of these. All but `box` are
 * [concurrent]. */
typedef struct gmfg_continuous {
  uint32_t size;
  /* [serial] Called once, after `shape`. */
  gmfg_status (*box)(const void* self, gmfg_box* box, gmfg_error* error);
  /* May be NULL. low and high are [count][dimensions]; the host keeps them within the box. The entries have
   * no actions. */
  gmfg_status (*bounds)(const void* self, const gmfg_batch* batch, const gmfg_entries* entries, double* low,
                        double* high, gmfg_error* error);
  /* rewards[count], which may be minus infinity. At time T they are the terminal ones, and the entries have
   * no actions. */
  gmfg_status (*rewards)(const void* self, const gmfg_batch* batch, const gmfg_entries* entries,
                         double* rewards, gmfg_error* error);
  gmfg_status (*transitions)(const void* self, const gmfg_batch* batch, const gmfg_entries* entries,
                             gmfg_lists* successors, gmfg_error* error);
  /* values[count][K]; NULL if shape.features is 0. The batch has no neighbourhood, and the entries have
   * actions only if the features read them. */
  gmfg_status (*features)(const void* self, const gmfg_batch* batch, const gmfg_entries* entries,
                          double* values, gmfg_error* error);
} gmfg_continuous;

/* Quantities of an agent whose means the results report. */
typedef struct gmfg_outputs {
  uint32_t size;
  size_t count;
  const char* const* names;    /* [count] */
  const uint32_t* read_action; /* [count]: 0 or 1. If 0, the entries have no actions, and the time may be T */
  /* [concurrent] values[entries.count] of one output. It is asked only for states and actions that have mass.
   */
  gmfg_status (*values)(const void* self, size_t output, const gmfg_batch* batch, const gmfg_entries* entries,
                        double* values, gmfg_error* error);
} gmfg_outputs;

/* ---- Graphons: "gmfg.graphon", and optionally cells, a product, a network, groups ------------------ */

#define GMFG_TABLE_GRAPHON "gmfg.graphon"
#define GMFG_TABLE_CELLS "gmfg.cells"
#define GMFG_TABLE_PRODUCT "gmfg.product"
#define GMFG_TABLE_NETWORK "gmfg.network"
#define GMFG_TABLE_GROUPING "gmfg.grouping" /* since 1.1 */

typedef struct gmfg_graphon {
  uint32_t size;
  /* [concurrent] weights[i] = W(u, v[i]): the influence of label v on label u, finite and not negative. */
  gmfg_status (*weights)(const void* self, int32_t time, double u, size_t count, const double* v,
                         double* weights, gmfg_error* error);
  /* [concurrent] 1 if W depends on time. NULL means that it does not. */
  int32_t (*varies_in_time)(const void* self);
} gmfg_graphon;

typedef struct gmfg_cells {
  uint32_t size;
  /* [concurrent] integrals[i] = the integral of W(u, v) over v from edges[i] to edges[i + 1]. */
  gmfg_status (*integrals)(const void* self, int32_t time, double u, size_t count, const double* edges,
                           double* integrals, gmfg_error* error);
} gmfg_cells;

enum { GMFG_QUADRATURE_CELL = 0, GMFG_QUADRATURE_MIDPOINT = 1 };

/* The label classes. Class d spans edges[d] to edges[d + 1] and has the label in its middle. */
typedef struct gmfg_partition {
  uint32_t size;
  uint32_t quadrature;
  size_t classes;
  const double* edges;  /* [D + 1] */
  const double* labels; /* [D] */
  int32_t horizon;      /* products are asked for at times 0 to horizon */
  uint32_t equal;       /* 1 if all classes have the same width */
} gmfg_partition;

typedef struct gmfg_product {
  uint32_t size;
  /* [serial] Called once before `multiply`. The partition's arrays outlive the instance. Setting
   * `accepted` to 0 declines this partition, and the host then uses a dense matrix. */
  gmfg_status (*prepare)(void* self, const gmfg_partition* partition, int32_t* accepted, gmfg_error* error);
  /* [concurrent] out[r][d] = sum over j of w[d, j] in[r][j], for r below `rows`. The arrays are apart. */
  gmfg_status (*multiply)(const void* self, int32_t time, size_t rows, const double* in, double* out,
                          gmfg_error* error);
  /* [concurrent] Since 1.2; may be NULL. The product of the graphon W(v, u): out[r][d] = sum over j of
   * s[j] w[j, d] in[r][j] / s[d], with the widths s. The host needs it unless it equals `multiply`, and
   * otherwise finds it from D products. */
  gmfg_status (*multiply_adjoint)(const void* self, int32_t time, size_t rows, const double* in, double* out,
                                  gmfg_error* error);
} gmfg_product;

/* The nodes of a network and their classes. Zeroed by the host; the arrays live with the instance. */
typedef struct gmfg_nodes {
  uint32_t size;
  size_t count, classes;
  const char* const* ids;   /* [count] */
  const uint32_t* class_of; /* [count]; no class is empty, and its width is its share of the nodes */
} gmfg_nodes;

/* Who influences whom, by rows: node i feels node neighbours[e] with weights[e] / count, for e from
 * starts[i] up to starts[i + 1]. The arrays live with the instance. */
typedef struct gmfg_links {
  const size_t* starts;
  const uint32_t* neighbours;
  const double* weights;
} gmfg_links;

/* A graphon that comes from a finite network, and so chooses its own classes. */
typedef struct gmfg_network {
  uint32_t size;
  /* [serial] Called once, before all else, with the classes that the user asked for (0: unstated). */
  gmfg_status (*group)(void* self, size_t classes, gmfg_nodes* nodes, gmfg_error* error);
  /* [concurrent] */
  gmfg_status (*links)(const void* self, int32_t time, gmfg_links* links, gmfg_error* error);
} gmfg_network;

/* Consecutive intervals of labels, such as age groups. Zeroed by the host; the arrays live with the
 * instance. A count of 0 states nothing. */
typedef struct gmfg_groups {
  uint32_t size;
  uint32_t are_classes; /* 1 asks for one class for each group, unless the user names a number */
  size_t count;
  const double* edges;      /* [count + 1], from 0 to 1, and never falling */
  const char* const* names; /* [count], or NULL */
} gmfg_groups;

/* The host lets no class straddle the edge of a group, and names each class after its group. A network's
 * groups are its classes. A graphon without this table gets the groups of those that are its parameters. */
typedef struct gmfg_grouping {
  uint32_t size;
  /* [serial] Called before `prepare`, and for a network after `group`. */
  gmfg_status (*groups)(void* self, gmfg_groups* groups, gmfg_error* error);
} gmfg_grouping;

/* ---- Policy operators: "gmfg.policy" --------------------------------------------------------------- */

#define GMFG_TABLE_POLICY "gmfg.policy"

typedef struct gmfg_policy {
  uint32_t size;
  /* [concurrent] Turns each column of values[A][count] into a distribution, in probabilities[A][count].
   * The arrays are apart. Iterations count from 1. */
  gmfg_status (*apply)(const void* self, int64_t iteration, size_t actions, size_t count,
                       const double* values, double* probabilities, gmfg_error* error);
} gmfg_policy;

/* ---- Learners: "gmfg.learner" ---------------------------------------------------------------------- */

#define GMFG_TABLE_LEARNER "gmfg.learner"

/* Classes are cut into blocks of `block_width`; the last block may be narrower. A *field* holds `rows`
 * numbers for each time and class, as one contiguous *tile* [rows][width] for each time and block:
 * the tile of the block that starts at class c begins at (time * D + c) * rows.
 *
 *   policies, action values   max(T, 1) times   rows [A][S]
 *   populations               T + 1 times       rows [S]
 *
 * A *neighbourhood* is not tiled: it is the plain array [T + 1][K][D], and K counts all layers.
 *
 * Where a game has illegal actions, an illegal one acts as the nearest legal one, to which the host moves its
 * probability in the results. So every learner is right. Where no state has many legal actions, A counts only
 * those of a state, in order. */
typedef struct gmfg_sizes {
  uint32_t size;
  int32_t horizon;
  size_t classes, block_width, states, actions, features;
  size_t workers; /* callbacks get a worker index below this, which no two hold at once */
  double discount;
} gmfg_sizes;

#define GMFG_ILLEGAL (-1e100) /* the value of an illegal action; finite, so that 0 times it is 0 */

/* Filled in by the learner, as gmfg_game_shape is by a game. */
typedef struct gmfg_needs {
  uint32_t size;
  uint32_t model;             /* 1 asks for the oracle */
  uint32_t takes_policy;      /* 1 if it works with a policy operator */
  const char* default_policy; /* YAML for the operator when the user names none; NULL runs without one */
  int64_t iterations, evaluate_every; /* defaults for the host's keys; 0 leaves them to the host */
  double bytes;                       /* about how much memory it will take */
  /* Since 1.1. */
  uint32_t linearises;    /* 1 if it calls `linearise`, whose memory the host adds itself */
  uint32_t state_version; /* raise it when `state` changes shape; an older checkpoint then goes on from its
                             answer, as a warm start */
  /* 1 to see GMFG_ILLEGAL in the Q of backward passes and closed loops. `apply_policy` then gives an action
   * of that value the probability 0, and shows the operator only the others. */
  uint32_t heeds_legality;
  uint32_t unused;
  /* Since 1.2. 1 to get gmfg_run.equations. Where the actions are continuous, any other learner works on
   * levels. */
  uint32_t solves_equations;
  uint32_t takes_entropy; /* 1 if it serves where gmfg_run.entropy is above 0; any other is refused there */
} gmfg_needs;

/* Callbacks, called concurrently. They may use the [concurrent] services only. */
typedef gmfg_status (*gmfg_task)(void* user, size_t worker, size_t index, gmfg_error* error);
typedef gmfg_status (*gmfg_tile_visitor)(void* user, size_t worker, size_t block, int32_t time,
                                         const double* action_values, gmfg_error* error);

/* A Bellman pass against a fixed neighbourhood; when stationary, its solution. It gives the values of
 * `policy` if that is set, and otherwise the optimal ones. With a temperature, the optimum is taken
 * under the penalty temperature * KL(policy | prior). */
typedef struct gmfg_backward {
  uint32_t size;
  const double* neighbourhood;
  const double* policy;
  double temperature;
  const double* log_prior; /* a field like a policy; needed with a temperature */
  double* response;        /* if set, with a temperature: receives the optimal policy */
  double* values;          /* if set: receives the state values, as a field like a population */
  gmfg_tile_visitor visit; /* if set: sees each tile of Q once, after that tile's inputs were read */
  void* user;
} gmfg_backward;

/* The population that follows `policy` from the initial law, and its neighbourhood. When stationary, the
 * invariant population of agents who go back to the initial law with probability `restart` in a step. */
typedef struct gmfg_forward {
  uint32_t size;
  const double* policy;
  const double* frozen; /* if set, agents move in this neighbourhood instead of their own */
  double restart;
  double* population;
  double* neighbourhood;
  /* A closed loop, for finite horizons: before each step, `visit` sees the Q that the live neighbourhood
   * gives with these state values one step later, and may rewrite that tile of the policy. */
  const double* values;
  gmfg_tile_visitor visit;
  void* user;
} gmfg_forward;

/* Where the two passes are linearised. The arrays must stay as they are while `tangent` is used. */
typedef struct gmfg_point {
  uint32_t size;
  const double* neighbourhood;
  const double* policy;
  const double* values;     /* of the policy, in that neighbourhood */
  const double* population; /* that follows the policy */
  double restart;           /* as in gmfg_forward */
} gmfg_point;

/* The derivatives of both passes at that point. Every array here is a change. First `visit` sees how the
 * policy's Q changes with the neighbourhood, and may write that tile of `policy`. Then the population follows
 * the change of the policy. No plugin is called, unless a state's reward reads very many features. */
typedef struct gmfg_tangent {
  uint32_t size;
  uint32_t frozen; /* 1 if agents move in `neighbourhood`, and 0 if in `induced`. Always 1 when stationary */
  const double* neighbourhood;
  gmfg_tile_visitor visit; /* NULL leaves out the backward pass */
  void* user;
  const double* policy; /* sums to 0 over the actions; NULL leaves out the forward pass */
  double* population;   /* if set: receives the change of the population */
  double* induced;      /* receives the change of its neighbourhood */
} gmfg_tangent;

/* Work for another learner. The host makes it afresh, and iterates it until its answer is within both
 * tolerances, it has taken so many sweeps, or it is done. If the user gave it `iterations` or a `tolerance`,
 * only those count. Since 1.1. */
typedef struct gmfg_delegation {
  uint32_t size;
  uint32_t warm;               /* 1 starts from the two fields, and 0 from the uniform policy */
  const void* learner;         /* the instance that a parameter of the kind GMFG_KIND_LEARNER brought */
  int64_t stream;              /* keeps the random numbers of different delegations apart */
  double *policy, *population; /* receive its best answer */
  double tolerance, consistency;
  int64_t most_sweeps; /* 0 sets no limit */
} gmfg_delegation;

/* The model, lent only to learners that ask for it. All [serial]; they run in parallel inside. */
typedef struct gmfg_oracle {
  uint32_t size;
  gmfg_status (*backward)(void* context, const gmfg_backward* request, gmfg_error* error);
  gmfg_status (*forward)(void* context, const gmfg_forward* request, gmfg_error* error);
  /* The forward pass of the published policy, which the host shares with its own measures. The arrays
   * hold until the first call after the policy is next published. */
  gmfg_status (*induced)(void* context, const double** population, const double** neighbourhood,
                         gmfg_error* error);
  /* What a best response gains over `policy`. The population is the one that the policy induces, or,
   * when stationary, the one that both start from. */
  gmfg_status (*exploitability)(void* context, const double* policy, const double* population,
                                const double* neighbourhood, double* gain, gmfg_error* error);
  /* Since 1.1. The host finds the game's derivatives in the neighbourhood itself, to about seven digits. */
  gmfg_status (*linearise)(void* context, const gmfg_point* point, gmfg_error* error);
  gmfg_status (*tangent)(void* context, const gmfg_tangent* request, gmfg_error* error);
  /* Runs another learner on this model. */
  gmfg_status (*delegate)(void* context, const gmfg_delegation* task, gmfg_error* error);
} gmfg_oracle;

/* What a game states about itself beside its sizes. Since 1.1. */
typedef struct gmfg_declarations {
  uint32_t size;
  uint32_t reward_ignores, transition_ignores; /* GMFG_IGNORES_ flags */
  uint32_t has_terminal_reward;
  uint32_t whole_measure; /* 1 if the features are the masses of the states */
} gmfg_declarations;

/* A game that a learner supplies. It has its own rewards and transitions, and shares all else with the game
 * of the run. Actions have the learner's numbers, and it is asked for illegal ones too, without effect.
 * classes[i] is the class of lane i; they need not differ. Since 1.1. */
typedef struct gmfg_surrogate {
  uint32_t size;
  const gmfg_declarations* declarations; /* `whole_measure` is not read */
  const void* self;
  /* [concurrent] As in gmfg_model. At time T they are the terminal rewards, and there is one action. */
  gmfg_status (*rewards)(const void* self, const gmfg_batch* batch, const size_t* classes,
                         const gmfg_pairs* pairs, double* rewards, gmfg_error* error);
  /* [concurrent] */
  gmfg_status (*transitions)(const void* self, const gmfg_batch* batch, const size_t* classes, int32_t state,
                             int32_t action, gmfg_successors* successors, gmfg_error* error);
} gmfg_surrogate;

typedef struct gmfg_start {
  uint32_t size;
  double exploitability; /* under the tolls, if the objective is social; NaN with finite actions */
  double reward_scale;
  double least_size; /* a neighbourhood that is smaller is known no better than one of this size */

} gmfg_start;

/* An equilibrium as the root of R(z) = (the neighbourhood that the response to z brings about) - z. The
 * arrays are neighbourhoods. With continuous actions, each response climbs to the nearest maxima of Q, from
 * the published actions and from any other peak that the host has found. With finite ones it is the softmax
 * of Q that the entropy implies, or the policy operator of `objective: soft_equilibrium`. They share one
 * linearisation with the oracle, so its `linearise` ends a residual's use. All [serial]. Since 1.2. */
typedef struct gmfg_equations {
  uint32_t size;
  uint32_t continuous; /* 1 if the actions are */
  /* About how many products take as long as `factor`. It is infinite where there is no direct solver. */
  double factor_cost;
  /* With finite actions: the response is as soft as with this damping even without any. It is the entropy, or
   * stands for the temperature of the policy operator. If it is 0, `residual` needs a damping above 0. */
  double own_damping;
  /* Takes up the published answer, and gives its neighbourhood. */
  gmfg_status (*start)(void* context, double* neighbourhood, gmfg_start* facts, gmfg_error* error);
  /* A damping above 0 makes R smoother. With continuous actions, the response pays half of it times its
   * squared distance from the policy that `start` took up, which leaves an equilibrium a root. With finite
   * ones it adds to the temperature of the response, and the roots lead to an equilibrium as it fades. */
  gmfg_status (*residual)(void* context, const double* neighbourhood, double damping, double* residual,
                          gmfg_error* error);
  /* The derivative of R along a direction, at the last call of `residual`. */
  gmfg_status (*product)(void* context, const double* direction, double* change, gmfg_error* error);
  /* Publishes the response of the last call of `residual`, with its population. */
  gmfg_status (*publish)(void* context, gmfg_error* error);
  /* The transposed of `product`. It fails if the objective is social, or the actions are finite. */
  gmfg_status (*transposed_product)(void* context, const double* weights, double* out, gmfg_error* error);
  /* With finite actions: copies out what `publish` would publish. */
  gmfg_status (*response)(void* context, double* policy, double* population, gmfg_error* error);
  /* Factors diag(diagonal) - J, where J - 1 is the matrix of `product`. `sign` receives that of its
   * determinant, or 0 if there are no factors. */
  gmfg_status (*factor)(void* context, const double* diagonal, int32_t* sign, gmfg_error* error);
  /* Solves with the last factors, which outlast later residuals. */
  gmfg_status (*solve)(void* context, const double* right, double* solution, gmfg_error* error);
  /* As `factor`, for the J of the oracle's `tangent` with this request, whose visitor must act linearly and
   * state by state. Only `visit`, `user` and `policy` are read. */
  gmfg_status (*factor_tangent)(void* context, const gmfg_tangent* request, const double* diagonal,
                                int32_t* sign, gmfg_error* error);
  /* About how many products take as long as a pass that asks the game date by date. */
  double pass_cost;
} gmfg_equations;

/* A step within an iteration, for the log that --verbose shows. Since 1.2. */
typedef struct gmfg_step {
  uint32_t size;
  const char* method;
  double residual; /* before the step */
  double length;   /* the share of the step that was taken */
  int64_t linear_iterations;
  double damping; /* 0 if it has none */
} gmfg_step;

struct gmfg_run;
typedef gmfg_status (*gmfg_run_visitor)(void* user, const struct gmfg_run* run, gmfg_error* error);

/* The services of a run, valid from `start` until the learner is destroyed. The host keeps the learner's
 * current answer, the *published* policy and population, and measures and stores that.
 * When the user interrupts a long iteration or its time runs out, the services fail. The host then drops that
 * iteration, and calls the learner no more. */
typedef struct gmfg_run {
  uint32_t size;
  uint32_t warm;            /* 1 if the published answer comes from an earlier stage or run */
  uint32_t action_features; /* 1 if some feature varies with the action */
  void* context;
  const gmfg_sizes* sizes;
  const double* initial;     /* the initial law: a field of one time, with rows [S] */
  const gmfg_oracle* oracle; /* NULL unless needs.model */

  /* [concurrent] The published fields. Ask again after publishing. */
  const double* (*policy)(void* context);
  const double* (*population)(void* context);
  /* [concurrent] Replaces one tile of the policy, at most once in an iteration. */
  gmfg_status (*publish_policy)(void* context, size_t block, int32_t time, const double* tile,
                                gmfg_error* error);
  /* [serial] Replaces the population, at most once in an iteration. */
  gmfg_status (*publish_population)(void* context, const double* population, gmfg_error* error);

  /* [serial] Runs the task for each index below `count`. `cost` is about the nanoseconds that one takes;
   * cheap loops stay on one thread. If several fail, the lowest index is reported. */
  gmfg_status (*parallel_for)(void* context, size_t count, double cost, gmfg_task task, void* user,
                              gmfg_error* error);
  /* [concurrent] keys[i] starts the random stream of class first + i, for this seed and iteration. */
  void (*random_keys)(void* context, int64_t iteration, size_t first, size_t count, uint64_t* keys);
  /* [serial] The features of a population, passed through the graphon. The policy is read only for
   * features of actions. */
  gmfg_status (*neighbourhood)(void* context, const double* population, const double* policy,
                               double* neighbourhood, gmfg_error* error);
  /* [serial] The least and greatest neighbourhood that any population can give, entry by entry. */
  gmfg_status (*neighbourhood_range)(void* context, double* least, double* greatest, gmfg_error* error);
  /* [concurrent] The policy operator, as gmfg_policy.apply; NULL if the run has none. */
  gmfg_status (*apply_policy)(void* context, int64_t iteration, size_t count, const double* values,
                              double* probabilities, gmfg_error* error);
  /* [concurrent] One step of agents in the classes of a block. The host counts these samples. */
  gmfg_status (*simulate)(void* context, size_t worker, size_t block, int32_t time,
                          const double* neighbourhood, const gmfg_agents* agents, gmfg_error* error);
  /* Since 1.1. */
  /* [concurrent] Fills a tile like a policy's with 1 where an action is legal, and 0 elsewhere. NULL if the
   * game forbids nothing. */
  gmfg_status (*legal)(void* context, size_t worker, size_t block, int32_t time, const double* neighbourhood,
                       double* tile, gmfg_error* error);
  uint32_t legality_ignores; /* GMFG_IGNORES_ flags */
  const gmfg_declarations* declarations;
  const double* labels; /* [D] */
  /* [serial] Lends `visit` a run on the surrogate, with an oracle and a published answer of its own, which
   * starts as the uniform policy. Its sweeps and samples are not counted. */
  gmfg_status (*imagine)(void* context, const gmfg_surrogate* game, gmfg_run_visitor visit, void* user,
                         gmfg_error* error);
  /* Since 1.2. NULL unless the learner solves equations. With finite actions it is also NULL for a social
   * optimum. With continuous ones, the learner must use only these, `parallel_for` and `log`. */
  const gmfg_equations* equations;
  /* If it is above 0, the oracle's backward passes are those of the regularised game, and their visitors see
   * Q plus this times the logarithm of the prior. `apply_policy` is then the softmax at this temperature,
   * which makes the best response of that. */
  double entropy;
  /* [serial] NULL unless the user asked for a log. */
  gmfg_status (*log)(void* context, const gmfg_step* step, gmfg_error* error);
} gmfg_run;

typedef struct gmfg_iteration {
  uint32_t size;
  uint32_t watched;  /* if 0, the host will not look, and the learner need not publish */
  uint32_t finished; /* the learner sets this, and publishes, when more iterations would change nothing */
  int64_t number;    /* from 1 in each stage */
} gmfg_iteration;

/* A stream of bytes in a checkpoint. `transfer` writes them when saving and reads them when restoring. */
typedef struct gmfg_archive {
  uint32_t size;

  void* context;
  gmfg_status (*transfer)(void* context, void* bytes, size_t count, gmfg_error* error);
  uint32_t restoring; /* 1 if `transfer` reads. Since 1.2. */
} gmfg_archive;

/* All [serial]. Results must not depend on the number of workers or on `watched`. */
typedef struct gmfg_learner {
  uint32_t size;
  /* Called first, before any work. GMFG_BAD_INPUT refuses the problem, with the reason. */
  gmfg_status (*needs)(const void* self, const gmfg_sizes* sizes, gmfg_needs* needs, gmfg_error* error);
  /* Sets up from the published answer, without publishing. Also called before a restore. */
  gmfg_status (*start)(void* self, const gmfg_run* run, gmfg_error* error);
  gmfg_status (*iterate)(void* self, const gmfg_run* run, gmfg_iteration* iteration, gmfg_error* error);
  /* Saves or restores all that later iterations depend on, except the published answer. */
  gmfg_status (*state)(void* self, const gmfg_archive* archive, gmfg_error* error);
  /* Fills a field with the learner's Q. May be NULL. */
  gmfg_status (*action_values)(void* self, const gmfg_run* run, double* field, gmfg_error* error);
} gmfg_learner;

#ifdef __cplusplus
}
#endif
#endif
