#include "knapsack/multidim/neighbourhood.h"

#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/random.h"
#include "base/sort.h"

#define FIRST_SIZE 16
#define FIRST_NODES 500

/* `order` holds the columns that could move, keyed by minus their priority. */
static int64_t key_at(const dopt_entry *order, size_t count, double rank)
{
    size_t above;
    return dopt_select(&order->key, count, 2, (size_t)dopt_fmin(rank, (double)count - 1), &above);
}

/* Blur the order of loss: a column is freed with a chance of about 1 / (loss^2 + blur^2). */
static void shuffle(dopt_neighbourhoods *parts, size_t count, const int64_t *centre)
{
    const dopt_simplex *simplex = parts->tree.simplex;
    const dopt_lp *root = parts->root;
    bool grouped = simplex->program->groups;
    dopt_entry *order = parts->order;
    double typical = dopt_number_of(-key_at(order, count, parts->size + (double)simplex->rows));
    double blur = (grouped ? 0.5 : 0.2) * typical;
    for (size_t k = 0; k < count; k++) {
        size_t j = order[k].item, i = simplex->width + j;
        /* Going back to where the relaxation has it loses nothing. */
        bool astray =
            grouped ? root->key[i] == i : (double)centre[j] != dopt_lp_nonbasic_value(root, i);
        double loss = astray ? 0 : dopt_number_of(-order[k].key);
        order[k].key =
            -dopt_key_of((loss * loss + blur * blur + 1e-30) * dopt_random_unit(&parts->random));
    }
}

/* Hold all but about `size` columns. */
static void restrict_part(dopt_neighbourhoods *parts, dopt_lp *lp, const int64_t *centre)
{
    dopt_simplex *simplex = parts->tree.simplex;
    const dopt_lp *root = parts->root;
    bool grouped = simplex->program->groups;
    dopt_entry *order = parts->order;
    size_t count = 0;
    for (uint32_t j = 0; j < root->columns.count; j++) {
        size_t i = simplex->width + j;
        bool chosen = grouped && (centre ? centre[j] : root->key[i] == i);
        if (root->upper[i] > root->lower[i] && !chosen)
            order[count++] = (dopt_entry){-dopt_key_of(fabs(root->reduced[i])), 0, j};
    }
    if (count && centre)
        shuffle(parts, count, centre);
    int64_t last = count ? key_at(order, count, parts->size) : 0;
    for (size_t k = 0, ties = 0; k < count && dopt_run_tick(simplex->run, 16 + simplex->rows);
         k++) {
        if (order[k].key > last || (order[k].key == last && (double)ties++ < parts->size))
            continue;
        size_t j = order[k].item, i = simplex->width + j;
        double value = centre && !grouped ? (double)centre[j] : dopt_lp_nonbasic_value(root, i);
        dopt_lp_restrict(simplex, lp, i, value, value);
    }
}

int64_t dopt_neighbourhoods_search(dopt_neighbourhoods *parts, const int64_t *centre)
{
    dopt_tree *tree = &parts->tree;
    dopt_run *run = tree->simplex->run;
    size_t variables = parts->root->columns.count;
    if (!parts->order) {
        parts->order = dopt_alloc(run, variables, sizeof *parts->order);
        parts->size = FIRST_SIZE;
    }
    dopt_lp *lp = parts->order ? dopt_tree_reset(tree, parts->root) : NULL;
    if (!lp)
        return 0;
    int64_t before = tree->nodes, limit = dopt_max(FIRST_NODES, before / 20);
    restrict_part(parts, lp, centre);
    dopt_tree_search(tree, limit);

    /* Aim for parts that can just be finished; without any plan, look further afield. */
    int64_t spent = tree->nodes - before;
    double growth = run->search->incumbent == DOPT_NO_SCORE ? 1.3
                    : tree->depth                           ? 0.93
                    : spent < limit / 4                     ? 1.05
                                                            : 1.01;
    parts->size = dopt_fmin(dopt_fmax(parts->size * growth, 4), (double)variables);
    return spent + (int64_t)variables / 4;
}

void dopt_neighbourhoods_release(dopt_neighbourhoods *parts)
{
    dopt_tree_release(&parts->tree);
    dopt_free(parts->tree.simplex->run, parts->order);
}
