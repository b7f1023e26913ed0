#include "knapsack/multidim/neighbourhood.h"

#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/random.h"
#include "base/sort.h"

#define FIRST_SIZE 16
#define FIRST_NODES 500

/* The key of this rank. `order` holds the columns that can move, and a greater key is freed
 * first. */
static int64_t key_at(const dopt_entry *order, size_t count, double rank)
{
    size_t above;
    return dopt_select(&order->key, count, 2, (size_t)dopt_fmin(rank, (double)count - 1), &above);
}

/* Randomise the order, so that a column is freed with a chance roughly proportional to 1 /
 * (reduced cost^2 + noise^2). */
static void shuffle(dopt_neighbourhoods *search, size_t count, const int64_t *centre)
{
    const dopt_simplex *simplex = search->tree.simplex;
    const dopt_lp *root = search->root;
    bool grouped = simplex->program->groups;
    dopt_entry *order = search->order;
    double typical = dopt_number_of(-key_at(order, count, search->size + (double)simplex->rows));
    double noise = (grouped ? 0.5 : 0.2) * typical;
    for (size_t k = 0; k < count; k++) {
        size_t j = order[k].item, i = simplex->width + j;
        /* A column that can go back to where the relaxation has it counts as costing nothing. */
        bool differs =
            grouped ? root->key[i] == i : (double)centre[j] != dopt_lp_nonbasic_value(root, i);
        double reduced_cost = differs ? 0 : dopt_number_of(-order[k].key);
        order[k].key = -dopt_key_of((reduced_cost * reduced_cost + noise * noise + 1e-30) *
                                    dopt_random_unit(&search->random));
    }
}

/* Fix all but about `size` columns. */
static void fix_columns(dopt_neighbourhoods *search, dopt_lp *lp, const int64_t *centre)
{
    dopt_simplex *simplex = search->tree.simplex;
    const dopt_lp *root = search->root;
    bool grouped = simplex->program->groups;
    dopt_entry *order = search->order;
    size_t count = 0;
    for (uint32_t j = 0; j < root->columns.count; j++) {
        size_t i = simplex->width + j;
        bool chosen = grouped && (centre ? centre[j] : root->key[i] == i);
        if (root->upper[i] > root->lower[i] && !chosen)
            order[count++] = (dopt_entry){-dopt_key_of(fabs(root->reduced[i])), 0, j};
    }
    if (count && centre)
        shuffle(search, count, centre);
    int64_t last = count ? key_at(order, count, search->size) : 0;
    for (size_t k = 0, ties = 0; k < count && dopt_run_tick(simplex->run, 16 + simplex->rows);
         k++) {
        if (order[k].key > last || (order[k].key == last && (double)ties++ < search->size))
            continue;
        size_t j = order[k].item, i = simplex->width + j;
        double value = centre && !grouped ? (double)centre[j] : dopt_lp_nonbasic_value(root, i);
        dopt_lp_restrict(simplex, lp, i, value, value);
    }
}

int64_t dopt_neighbourhoods_search(dopt_neighbourhoods *search, const int64_t *centre)
{
    dopt_tree *tree = &search->tree;
    dopt_run *run = tree->simplex->run;
    size_t variables = search->root->columns.count;
    if (!search->order) {
        search->order = dopt_alloc(run, variables, sizeof *search->order);
        search->size = FIRST_SIZE;
    }
    dopt_lp *lp = search->order ? dopt_tree_reset(tree, search->root) : NULL;
    if (!lp)
        return 0;
    int64_t before = tree->nodes, limit = dopt_max(FIRST_NODES, before / 20);
    fix_columns(search, lp, centre);
    dopt_tree_search(tree, limit);

    /* Aim for neighbourhoods that can just be finished. While there is no plan at all, grow them
     * quickly. */
    int64_t spent = tree->nodes - before;
    double growth = run->search->incumbent == DOPT_NO_SCORE ? 1.3
                    : tree->depth                           ? 0.93
                    : spent < limit / 4                     ? 1.05
                                                            : 1.01;
    search->size = dopt_fmin(dopt_fmax(search->size * growth, 4), (double)variables);
    return spent + (int64_t)variables / 4;
}

void dopt_neighbourhoods_release(dopt_neighbourhoods *search)
{
    dopt_tree_release(&search->tree);
    dopt_free(search->tree.simplex->run, search->order);
}
