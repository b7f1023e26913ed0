#include "knapsack/multidim/tree.h"

#include "base/arithmetic.h"
#include "base/memory.h"
#include "knapsack/multidim/enumeration.h"

/* A value this close to a whole number is not worth branching on. */
#define WHOLE 1e-7

/* Split a position between `below` and `below + step`. */
typedef struct {
    size_t position;
    double below, step;
    bool up_first;
} branch;

static bool reserve_frames(dopt_tree *tree, size_t count)
{
    size_t before = tree->capacity;
    if (!DOPT_RESERVE(tree->simplex->run, tree->frames, tree->capacity, count))
        return false;
    for (size_t i = before; i < tree->capacity; i++)
        tree->frames[i] = (dopt_frame){0};
    return true;
}

static bool pass_branch(dopt_tree *tree, dopt_frame *frame, dopt_subproblem *parcel)
{
    return dopt_lp_pass(tree->simplex, &frame->lp, parcel) &&
           DOPT_PASS(parcel, &frame->position, 1) && DOPT_PASS(parcel, &frame->lower, 1) &&
           DOPT_PASS(parcel, &frame->upper, 1) &&
           DOPT_PASS(parcel, tree->x, tree->simplex->program->variables);
}

/* The branch nearest to the root. */
static void give(dopt_tree *tree)
{
    size_t i = 0;
    while (i + 1 < tree->depth && tree->frames[i].given)
        i++;
    if (i + 1 == tree->depth)
        return;
    dopt_frame *frame = &tree->frames[i];
    dopt_subproblem parcel = dopt_subproblem_to_donate(tree->simplex->run);
    pass_branch(tree, frame, &parcel);
    frame->given = dopt_subproblem_donate(&parcel, dopt_lp_score_bound(tree->simplex, &frame->lp),
                                          *tree->threshold);
}

dopt_lp *dopt_tree_reset(dopt_tree *tree, const dopt_lp *root)
{
    if (!tree->x)
        tree->x = dopt_alloc_zeros(tree->simplex->run, tree->simplex->program->variables,
                                   sizeof *tree->x);
    if (!tree->x || !reserve_frames(tree, 1) ||
        !dopt_lp_copy(tree->simplex, &tree->frames[0].lp, root))
        return NULL;
    if (tree->shared && dopt_share_is_worker(tree->simplex->run)) {
        dopt_frame *frame = tree->frames;
        dopt_subproblem parcel = dopt_subproblem_received(tree->simplex->run);
        if (!pass_branch(tree, frame, &parcel))
            return NULL;
        dopt_lp_restrict(tree->simplex, &frame->lp, frame->position, frame->lower, frame->upper);
    }
    tree->depth = 1;
    tree->frames[0].given = false;
    tree->frames[0].share = 1;
    tree->done = 0;
    return &tree->frames[0].lp;
}

/* floor() is a library call on the baseline processor. */
static double whole_below(double number)
{
    double whole = (double)(int64_t)number;
    return whole - (whole > number);
}

/* In a group, it takes two allowed options to make a choice. */
static bool has_rival(const dopt_simplex *simplex, const dopt_lp *lp, size_t position)
{
    size_t first, end;
    dopt_lp_group_of(simplex, lp, position, &first, &end);
    while (first < end && (first == position || lp->upper[first] == 0))
        first++;
    return first < end;
}

/* The number of items first, if that is fractional. Else a column with a large cost and a short row
 * of the inverse: the other columns must move far to change it, so both branches lose much. */
static bool choose_fractional(const dopt_simplex *simplex, const dopt_lp *lp, branch *choice)
{
    const double *costs = lp->columns.matrix + simplex->rows * lp->columns.stride;
    double best = 0;
    size_t counter = simplex->program->counts_items ? simplex->rows - 1 : SIZE_MAX;
    for (size_t row = 0; row < simplex->rows; row++) {
        size_t position = lp->basis[row];
        double value = lp->values[row], step = 1;
        if (position < simplex->width && position != counter)
            continue;
        if (!(value > lp->lower[position] && value < lp->upper[position]))
            continue;
        if (position == counter)
            value /= step = simplex->count_unit;
        double below = whole_below(value), fraction = value - below;
        if (fraction < WHOLE || fraction > 1 - WHOLE)
            continue;
        double score = position == counter
                           ? HUGE_VAL
                           : (fabs(costs[position - simplex->width]) + 1e-9) / lp->norms[row];
        if (score > best) {
            best = score;
            /* Choosing an option settles a whole group, which makes for short dives. */
            *choice =
                (branch){position, below * step, step, fraction > 0.5 || simplex->program->groups};
        }
    }
    /* After a breakdown the values may be infeasible, and the branch must still narrow something.
     */
    return best > 0 && (!simplex->program->groups || has_rival(simplex, lp, choice->position));
}

static double rounded(const dopt_lp *lp, const double *values, size_t position)
{
    return whole_below(
        0.5 + dopt_fmax(dopt_fmin(values[position], lp->upper[position]), lp->lower[position]));
}

/* Any column that is not yet fixed: the dearest to move, so that the other branch is small. */
static bool choose_free(const dopt_simplex *simplex, const dopt_lp *lp, const double *values,
                        branch *choice)
{
    size_t best = 0, end = simplex->width + lp->columns.count;
    for (size_t i = simplex->width; i < end; i++)
        if (lp->upper[i] > lp->lower[i] &&
            (!best || fabs(lp->reduced[i]) > fabs(lp->reduced[best])) &&
            (!simplex->program->groups || has_rival(simplex, lp, i)))
            best = i;
    if (!best)
        return false;
    /* Halve a range rather than shave it, or the tree could be as deep as the range is long. */
    double below = whole_below((lp->lower[best] + lp->upper[best]) / 2);
    *choice = (branch){best, below, 1, rounded(lp, values, best) > below};
    return true;
}

static int64_t dot(const int64_t *row, const int64_t *x, size_t count)
{
    int64_t sum = 0;
    for (size_t j = 0; j < count; j++)
        sum += row[j] * x[j];
    return sum;
}

/* Report x if it is a plan that reaches the threshold. Returns whether it is. */
static bool report(dopt_tree *tree)
{
    const dopt_dense_program *program = tree->simplex->program;
    size_t count = program->variables;
    int64_t score = dot(program->cost, tree->x, count);
    dopt_run_tick(tree->simplex->run, score < *tree->threshold ? count : count * program->rows);
    if (score < *tree->threshold)
        return false;
    for (size_t row = 0; row < program->rows; row++) {
        int64_t sum = dot(program->matrix + row * count, tree->x, count);
        if (sum < program->low[row] || sum > program->high[row])
            return false;
    }
    tree->found(tree->context, tree->x, score);
    return true;
}

/* Round the relaxation's values, and report them if they make a plan. */
static void examine(dopt_tree *tree, const dopt_lp *lp, const double *values)
{
    const dopt_dense_program *program = tree->simplex->program;
    size_t width = tree->simplex->width;
    for (size_t j = 0, chosen = 0; j < lp->columns.count; j++) {
        size_t i = width + j;
        tree->x[lp->columns.variable[j]] = program->groups ? 0 : (int64_t)rounded(lp, values, i);
        if (!program->groups)
            continue;
        if (!chosen || (lp->upper[i] > 0 && (lp->upper[chosen] == 0 || values[i] > values[chosen])))
            chosen = i;
        if (j + 1 == lp->columns.count || lp->key[i + 1] != lp->key[i]) {
            if (lp->upper[chosen] == 0)
                return;
            tree->x[lp->columns.variable[chosen - width]] = 1;
            chosen = 0;
        }
    }
    report(tree);
}

/* Branches on the number of items live in the bounds of that row's slack. */
static bool has_its_count(const dopt_tree *tree, const dopt_lp *lp)
{
    const dopt_simplex *simplex = tree->simplex;
    if (!simplex->program->counts_items)
        return true;
    int64_t count = 0;
    for (size_t j = 0; j < simplex->program->variables; j++)
        count += tree->x[j];
    double slack = -(double)count * simplex->count_unit;
    return slack >= lp->lower[simplex->rows - 1] && slack <= lp->upper[simplex->rows - 1];
}

/* Returns whether an endgame has dealt with the node. */
static bool finish(dopt_tree *tree, const dopt_lp *lp, double cutoff)
{
    dopt_simplex *simplex = tree->simplex;
    dopt_enumeration game;
    if (tree->nodes < tree->next_endgame || !dopt_enumeration_suits(&game, simplex, lp, cutoff))
        return false;
    bool listed = dopt_enumeration_run(&game, simplex, lp, cutoff);
    int64_t wasted = listed ? 0 : DOPT_ENUMERATION_CANDIDATES;
    for (size_t k = 0; listed && k < game.candidates && simplex->run->status == DOPT_OK; k++) {
        dopt_enumeration_write(&game, simplex, lp, k, tree->x);
        wasted += !has_its_count(tree, lp) || !report(tree);
    }
    /* On some data its numbers are too coarse to tell plans apart. */
    tree->next_endgame = tree->nodes + wasted / 8;
    return dopt_run_tick(simplex->run, 64 * game.columns) && listed;
}

/* Returns whether the node needs a branch. */
static bool visit(dopt_tree *tree, dopt_lp *lp, branch *choice)
{
    dopt_simplex *simplex = tree->simplex;
    double cutoff = dopt_simplex_cutoff(simplex, *tree->threshold);
    if (lp->bound < cutoff || !dopt_lp_solve(simplex, lp, cutoff))
        return false;
    if (!dopt_lp_shrink(simplex, lp, cutoff, tree->x))
        return true;
    if (finish(tree, lp, cutoff))
        return false;
    if (simplex->run->status != DOPT_OK || choose_fractional(simplex, lp, choice))
        return true;
    const double *values = dopt_lp_values(simplex, lp);
    bool free = choose_free(simplex, lp, values, choice);
    if (!free || !tree->exhaustive)
        examine(tree, lp, values);
    return free && !(lp->bound < dopt_simplex_cutoff(simplex, *tree->threshold));
}

static bool descend(dopt_tree *tree, branch choice)
{
    if (!reserve_frames(tree, tree->depth + 1))
        return false;
    dopt_frame *parent = &tree->frames[tree->depth - 1], *child = parent + 1;
    if (!dopt_lp_copy(tree->simplex, &child->lp, &parent->lp))
        return false;
    size_t position = parent->position = choice.position;
    double sides[2][2] = {{parent->lp.lower[position], choice.below},
                          {choice.below + choice.step, parent->lp.upper[position]}};
    parent->lower = sides[!choice.up_first][0];
    parent->upper = sides[!choice.up_first][1];
    dopt_lp_restrict(tree->simplex, &child->lp, position, sides[choice.up_first][0],
                     sides[choice.up_first][1]);
    child->given = false;
    child->share = parent->share /= 2;
    tree->depth++;
    return true;
}

void dopt_tree_search(dopt_tree *tree, int64_t nodes)
{
    dopt_run *run = tree->simplex->run;
    for (; nodes > 0 && tree->depth && dopt_run_tick(run, 32); nodes--) {
        if (!tree->exhaustive && dopt_run_closed(run))
            return;
        if (tree->shared && dopt_share_is_wanted(run))
            give(tree);
        branch choice = {0};
        tree->nodes++;
        if (visit(tree, &tree->frames[tree->depth - 1].lp, &choice)) {
            if (run->status != DOPT_OK || !descend(tree, choice))
                return;
            continue;
        }
        do
            tree->done += tree->frames[--tree->depth].share;
        while (tree->depth && tree->frames[tree->depth - 1].given);
        if (tree->depth) {
            /* The second branch takes over its parent's frame. */
            dopt_frame *frame = &tree->frames[tree->depth - 1];
            dopt_lp_restrict(tree->simplex, &frame->lp, frame->position, frame->lower,
                             frame->upper);
        }
    }
}

int64_t dopt_tree_bound(const dopt_tree *tree)
{
    int64_t bound = DOPT_NO_SCORE;
    for (size_t i = 0; i < tree->depth; i++)
        if (!tree->frames[i].given)
            bound = dopt_max(bound, dopt_lp_score_bound(tree->simplex, &tree->frames[i].lp));
    return bound;
}

void dopt_tree_release(dopt_tree *tree)
{
    for (size_t i = 0; i < tree->capacity; i++)
        dopt_lp_release(tree->simplex, &tree->frames[i].lp);
    dopt_free(tree->simplex->run, tree->frames);
    dopt_free(tree->simplex->run, tree->x);
}
