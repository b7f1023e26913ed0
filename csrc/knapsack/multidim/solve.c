/* The best plan: one exact search, taking turns with searches of neighbourhoods. */
#include "base/arithmetic.h"
#include "base/memory.h"
#include "knapsack/multidim/neighbourhood.h"
#include "knapsack/multidim/search.h"

typedef struct {
    dopt_run *run;
    const dopt_dense_program *program;
    const dopt_layout *layout;
    int64_t *plan, *x;
    int64_t better; /* what the neighbourhoods look for, even once the tree prunes by a gap */
} incumbent;

static void found(void *context, const int64_t *x, int64_t score)
{
    incumbent *best = context;
    dopt_run_improve(best->run, score);
    best->better = score + 1;
    memcpy(best->x, x, best->program->variables * sizeof *x);
    dopt_layout_write(best->program, best->layout, x, best->plan);
}

/* The exact search gets more of the time the nearer it seems to its end, and the longer the
 * neighbourhoods have gone without a gain. */
static double exact_share(const dopt_tree *tree, int64_t spent, int64_t improved_at)
{
    double staleness = (double)(spent - improved_at) / (double)(improved_at + 500);
    return (0.1 + dopt_fmin(2, 300 * tree->done)) * (1 + staleness);
}

static void search(incumbent *best, dopt_simplex *simplex, const dopt_lp *root, size_t patience,
                   dopt_multidim_counters *counters)
{
    dopt_run *run = best->run;
    dopt_tree tree = {
        .simplex = simplex, .threshold = &run->search->target, .found = found, .context = best};
    dopt_neighbourhoods parts = {.tree = tree, .root = root};
    int64_t spent = 0, improved_at = 0;
    parts.tree.threshold = &best->better;
    tree.shared = true;
    dopt_tree_reset(&tree, root);
    while (tree.depth && !dopt_run_closed(run) && run->status == DOPT_OK) {
        if (dopt_share_is_worker(run)) {
            dopt_tree_search(&tree, 4096);
            dopt_run_tighten_pruned(run, dopt_tree_bound(&tree));
            continue;
        }
        int64_t before = run->search->incumbent;
        best->better = before + 1;
        if (before != DOPT_NO_SCORE)
            dopt_layout_read(best->program, best->layout, best->plan, best->x);
        int64_t cost = 64 + dopt_neighbourhoods_search(
                                &parts, spent && before != DOPT_NO_SCORE ? best->x : NULL);
        counters->neighbourhoods++;
        spent += cost;
        if (run->search->incumbent > before)
            improved_at = spent;
        dopt_run_prune_by_gap(run, 0.25 + (double)improved_at / (double)spent);
        dopt_tree_search(&tree, 1 + (int64_t)((double)cost * (double)patience *
                                              exact_share(&tree, spent, improved_at)));
        dopt_run_tighten_pruned(run, dopt_tree_bound(&tree));
    }
    counters->nodes += tree.nodes + parts.tree.nodes;
    dopt_tree_release(&tree);
    dopt_neighbourhoods_release(&parts);
}

void dopt_program_solve(dopt_run *run, const dopt_dense_program *program, const dopt_layout *layout,
                        size_t patience, int64_t *plan, dopt_multidim_counters *counters)
{
    dopt_simplex simplex;
    dopt_lp root = {0};
    incumbent best = {run, program, layout, plan, dopt_alloc(run, program->variables, sizeof *plan),
                      0};
    if (dopt_simplex_init(run, &simplex, program, &root) && best.x) {
        bool open =
            dopt_lp_solve(&simplex, &root, dopt_simplex_cutoff(&simplex, run->search->target));
        dopt_run_tighten_pruned(run, open ? dopt_lp_score_bound(&simplex, &root) : DOPT_NO_SCORE);
        search(&best, &simplex, &root, patience, counters);
    }
    counters->pivots += simplex.pivots;
    dopt_lp_release(&simplex, &root);
    dopt_simplex_release(&simplex);
    dopt_free(run, best.x);
}
