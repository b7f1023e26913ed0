/* The best plans in order: branch and bound against the solution pool's threshold. */
#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/windows.h"
#include "knapsack/multidim/search.h"
#include "knapsack/multidim/tree.h"

typedef struct {
    const dopt_layout *layout;
    dopt_tree tree;
    const dopt_lp *root;
    int64_t optimum; /* its score */
    dopt_solution_pool *list;
    int64_t *plan;
    size_t *positions; /* of each entry of a plan in the code */
    uint64_t *code;
} listing;

static bool offer(listing *search, int64_t score)
{
    dopt_solution_pool *list = search->list;
    dopt_run *run = search->tree.simplex->run;
    int64_t differences = 0;
    memset(search->code, 0, dopt_solution_pool_words(list) * sizeof *search->code);
    for (size_t i = 0; i < list->variables; i++) {
        int64_t difference = search->plan[i] ^ list->base[i];
        if (difference)
            dopt_code_flip(search->code, search->positions[i], difference);
        differences |= difference;
    }
    /* The optimum was offered first. */
    return dopt_run_tick(run, list->variables) &&
           (!differences || dopt_solution_pool_offer(run, list, score, search->code));
}

/* Step to the next way of sharing a variable's total among its items; after the last, go back to
 * the first, which fills the earliest items, and return false. */
static bool next_sharing(const dopt_layout *layout, size_t variable, int64_t *plan)
{
    const int64_t *first = layout->members + layout->starts[variable];
    const int64_t *end = layout->members + layout->starts[variable + 1], *member = first;
    int64_t freed = 0;
    for (; member < end && (freed == 0 || plan[*member] == layout->copies[*member]); member++)
        freed += plan[*member];
    if (member < end) {
        plan[*member]++;
        freed--;
    }
    for (; first < member; first++)
        freed -= plan[*first] = dopt_min(freed, layout->copies[*first]);
    return member < end;
}

static void found(void *context, const int64_t *x, int64_t score)
{
    listing *search = context;
    const dopt_dense_program *program = search->tree.simplex->program;
    /* The optimum may be one only up to rounding; a plan that beats it counts as a tie. */
    score = dopt_min(score, search->optimum);
    dopt_layout_write(program, search->layout, x, search->plan);
    for (bool more = true; more && score >= search->list->threshold && offer(search, score);) {
        more = false;
        for (size_t v = 0; !more && !program->groups && v < program->variables; v++)
            more = next_sharing(search->layout, v, search->plan);
    }
}

static void list_window(void *context, dopt_solution_pool *list)
{
    listing *search = context;
    const dopt_dense_program *program = search->tree.simplex->program;
    dopt_run *run = search->tree.simplex->run;
    for (uint32_t i = 0; i < list->variables; i++) {
        int64_t largest = program->groups ? program->starts[i + 1] - program->starts[i] - 1
                                          : search->layout->copies[i];
        if (largest && !dopt_solution_pool_track(run, list, i, largest, &search->positions[i]))
            return;
    }
    search->list = list;
    search->tree.threshold = &list->threshold;
    search->code = dopt_alloc_zeros(run, dopt_solution_pool_words(list), sizeof *search->code);
    if (search->code && dopt_solution_pool_offer(run, list, search->optimum, search->code) &&
        dopt_tree_reset(&search->tree, search->root))
        while (search->tree.depth && list->threshold <= search->optimum && run->status == DOPT_OK)
            dopt_tree_search(&search->tree, 64);
    dopt_free(run, search->code);
}

void dopt_program_rank(dopt_run *run, const dopt_dense_program *program, const dopt_layout *layout,
                       const int64_t *optimum, size_t limit, int64_t floor, int64_t *width,
                       dopt_solution_pool *list, dopt_multidim_counters *counters)
{
    dopt_simplex simplex;
    dopt_lp root = {0};
    listing search = {.layout = layout,
                      .root = &root,
                      .plan = dopt_alloc(run, layout->length + program->variables, sizeof *optimum),
                      .positions = dopt_alloc(run, layout->length, sizeof(size_t))};
    search.tree = (dopt_tree){.simplex = &simplex,
                              .found = found,
                              .context = &search,
                              .exhaustive = true,
                              .shared = true};
    *list = (dopt_solution_pool){0};
    if (dopt_simplex_init(run, &simplex, program, &root) && run->status == DOPT_OK) {
        dopt_layout_read(program, layout, optimum, search.plan);
        for (size_t v = 0; v < program->variables; v++)
            search.optimum += program->cost[v] * search.plan[v];
        dopt_lp_solve(&simplex, &root, dopt_simplex_cutoff(&simplex, simplex.worst));
        double gap = (double)(dopt_lp_score_bound(&simplex, &root) - search.optimum);
        dopt_windows windows = {list_window,
                                &search,
                                optimum,
                                layout->length,
                                search.optimum,
                                gap,
                                dopt_fmax(gap / 4, simplex.cost_unit / 1024)};
        /* A window of width 0 would cost a whole search, so start wider. */
        if (*width == 0)
            *width = (int64_t)windows.first_width;
        dopt_windows_rank(run, &windows, limit, dopt_max(floor, simplex.worst), width, list);
    }
    counters->nodes += search.tree.nodes;
    counters->pivots += simplex.pivots;
    dopt_tree_release(&search.tree);
    dopt_lp_release(&simplex, &root);
    dopt_simplex_release(&simplex);
    dopt_free(run, search.plan);
    dopt_free(run, search.positions);
}
