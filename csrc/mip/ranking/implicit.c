/* Implicit enumeration of a node's subtree (Balas, 1965), with the node's reduced costs as the only
 * bound. A step costs the terms of one column, far less than a relaxation does.
 *
 * The search goes depth first over the points that moves lead to (see moves.h). A point that
 * violates a side has a branch for each move that could repair it. A point that violates none is
 * tried as a plan, and has a branch for every move. Each branch forbids the moves of the dearer
 * ones, as in Lawler's partition (1972), so no point is met twice.
 *
 * If the subtree proves large, the branches that are still open become nodes of the tree. */
#include "mip/ranking/moves.h"

/* The work that a subtree is allowed, in nodes of the tree: at first, and for each plan that it
 * yields. */
#define NODES_AT_FIRST 3
#define NODES_PER_PLAN 0.3
/* The `subtree_size` up to which they are tried at first. It shrinks after a failure, and grows a
 * little with each subtree that it turns away. */
#define FIRST_SIZE 25
#define SIZE_SHRINKAGE 0.9
#define SIZE_GROWTH 0.005

/* A branch is open, and its move forbidden, until its turn comes. It is then taken. */
typedef struct {
    double room; /* its move's, from before */
    uint32_t move;
    uint16_t depth; /* of the point that it starts from */
    bool taken;
} branch;

/* A point on the path, with the lengths that the stacks had when it was reached. */
typedef struct {
    double bound, objective;
    size_t changes, first_violated, violated;
} level;

typedef struct {
    double *place, before;
} change;

struct dopt_implicit_search {
    dopt_mip_search *search;
    dopt_moves moves;
    double cutoff;

    level *path;
    branch *branches;
    change *trail;
    uint32_t *violated; /* for each point on the path, the sides that it violates */
    size_t depth, branch_count, changes;
    size_t path_room, branch_room, trail_room, violated_room;

    size_t work; /* not yet reported */
    int64_t allowance, node_work;
    bool has_reported;

    /* These span all the subtrees. */
    bool completions_tie; /* no column out of focus has a cost */
    int64_t other_work;   /* the search's work that was not for its nodes */
    double largest_size;  /* that is worth trying; see `subtree_size` */
};

static double step_of(const dopt_move *move)
{
    return move->literal % 2 ? -1 : 1;
}

static inline void set(dopt_implicit_search *self, double *place, double value)
{
    self->trail[self->changes++] = (change){place, *place};
    *place = value;
}

/* Go to the next point by a move. Returns false if the run stops. */
static bool make_move(dopt_implicit_search *self, uint32_t index)
{
    dopt_run *run = self->search->context->run;
    dopt_moves *moves = &self->moves;
    dopt_move *move = &moves->all[index];
    size_t length = dopt_sparse_length(&moves->uses, index);
    level from = self->path[self->depth];
    if (!DOPT_RESERVE(run, self->trail, self->trail_room, self->changes + length + 3) ||
        !DOPT_RESERVE(run, self->path, self->path_room, self->depth + 2) ||
        !DOPT_RESERVE(run, self->violated, self->violated_room,
                      2 * from.violated - from.first_violated + length))
        return false;
    set(self, &move->room, move->room - 1);
    set(self, &moves->all[move->opposite].room, 0);
    set(self, &moves->point[move->literal / 2], moves->point[move->literal / 2] + step_of(move));
    double *slacks = moves->slacks;
    uint32_t *violated = self->violated;
    change *trail = self->trail + self->changes;
    size_t count = from.violated;
    DOPT_EACH (use, &moves->uses, index) {
        double before = slacks[use->index], after = before - use->value;
        *trail++ = (change){&slacks[use->index], before};
        slacks[use->index] = after;
        violated[count] = use->index;
        count += (after < 0) & (before >= 0);
    }
    for (size_t k = from.first_violated; k < from.violated; k++) {
        violated[count] = violated[k];
        count += slacks[violated[k]] < 0;
    }
    self->changes += length;
    self->work += 20 + 3 * length + from.violated - from.first_violated;
    self->path[++self->depth] = (level){from.bound + move->cost, from.objective + move->rise,
                                        self->changes, from.violated, count};
    return true;
}

static void return_to(dopt_implicit_search *self, size_t depth)
{
    const change *last = self->trail + self->changes,
                 *first = self->trail + self->path[depth].changes;
    for (; last > first; last--)
        *last[-1].place = last[-1].before;
    self->changes = self->path[depth].changes;
    self->depth = depth;
}

/* The repairs of a side that need a branch: `count` of those from `first` to `end` are allowed. */
typedef struct {
    const dopt_term *first, *end;
    size_t count;
} choice;

/* Make a violated side the choice if it needs fewer branches. A repair needs none if it cannot be
 * the dearest one made, because the cheaper ones do not add enough to it. */
static inline void consider(dopt_implicit_search *self, size_t side, double shortfall, choice *best)
{
    const dopt_sparse *repairs = &self->moves.repairs;
    const dopt_move *all = self->moves.all;
    const dopt_term *start = repairs->terms + repairs->starts[side], *each = start;
    const dopt_term *end = repairs->terms + repairs->starts[side + 1];
    double budget = self->cutoff - self->path[self->depth].bound;
    while (each < end && all[each->index].cost <= budget &&
           (shortfall -= each->value * all[each->index].room) > 0)
        each++;
    choice found = {each, each, 0};
    for (; each < end && all[each->index].cost <= budget && found.count < best->count; each++)
        found.count += all[each->index].room > 0;
    found.end = each;
    self->work += 8 + 2 * (size_t)(each - start);
    if (found.count < best->count)
        *best = found;
}

/* Its count is SIZE_MAX if no side is violated. */
static choice choose_side(dopt_implicit_search *self)
{
    const level *at = &self->path[self->depth];
    const double *slacks = self->moves.slacks;
    choice best = {.count = SIZE_MAX};
    for (size_t k = at->first_violated; k < at->violated && best.count > 1; k++)
        consider(self, self->violated[k], -slacks[self->violated[k]], &best);
    double excess = at->objective - self->cutoff;
    if (excess > 0 && best.count > 1)
        consider(self, 0, excess, &best);
    return best;
}

static bool is_out_of_focus(const dopt_implicit_search *self, size_t move)
{
    return dopt_mip_is_out_of_focus(self->search, self->moves.all[move].literal / 2);
}

static inline void open_branch(dopt_implicit_search *self, size_t index)
{
    dopt_move *move = &self->moves.all[index];
    self->branches[self->branch_count] =
        (branch){move->room, (uint32_t)index, (uint16_t)self->depth, false};
    self->branch_count += move->room > 0;
    move->room = 0;
}

/* Branch on every move from a point that has been tried. Those out of focus have their turn first,
 * with all the others forbidden, so they are wanted only if they may give a better plan. */
static void open_all_branches(dopt_implicit_search *self)
{
    const dopt_mip_search *search = self->search;
    const dopt_move *all = self->moves.all;
    double bound = self->path[self->depth].bound;
    size_t count = 0;
    while (count < self->moves.count && bound + all[count].cost <= self->cutoff)
        count++;
    for (size_t k = count; k--;)
        if (!is_out_of_focus(self, k))
            open_branch(self, k);
    bool settled = self->completions_tie && search->context->reported != DOPT_NO_SCORE;
    for (size_t k = count; search->context->mip->focus && !settled && k--;)
        if (is_out_of_focus(self, k) &&
            dopt_model_score_bound(&search->model, bound + all[k].cost) > search->context->reported)
            open_branch(self, k);
    self->work += 4 * count;
}

/* Try the point as a plan. Returns false if it is better left to the tree. */
static bool try_point(dopt_implicit_search *self)
{
    dopt_mip_search *search = self->search;
    int64_t before = dopt_mip_search_work(search);
    bool decided = dopt_mip_try_plan(search, self->moves.point);
    if (search->context->reported != DOPT_NO_SCORE) {
        self->has_reported = true;
        self->cutoff = dopt_mip_search_cutoff(search);
        self->allowance += dopt_mip_search_work(search) - before +
                           (int64_t)(NODES_PER_PLAN * (double)self->node_work);
    }
    return decided && !dopt_lazy_rows_are_waiting(search);
}

/* Open the branches of the point that has just been reached. Returns false if the point is better
 * left to the tree, as where repairs that are out of focus would make many copies of a plan. */
static bool expand(dopt_implicit_search *self)
{
    choice best = choose_side(self);
    if (best.count == SIZE_MAX) {
        if (!try_point(self))
            return false;
        open_all_branches(self);
        return true;
    }
    if (self->search->context->mip->focus)
        for (const dopt_term *each = best.first; each < best.end; each++)
            if (self->moves.all[each->index].room > 0 && is_out_of_focus(self, each->index))
                return false;
    for (const dopt_term *each = best.end; each > best.first; each--)
        open_branch(self, each[-1].index);
    return true;
}

/* To hand back a branch costs at least a node, so each one that is open allows some more work. */
static bool may_continue(dopt_implicit_search *self)
{
    dopt_mip_search *search = self->search;
    dopt_run *run = search->context->run;
    size_t work = self->work;
    self->work = 0;
    search->extra_work += (int64_t)work;
    int64_t open = self->has_reported ? (int64_t)self->branch_count : 0;
    return dopt_run_tick(run, work) && dopt_mip_search_is_running(search) &&
           !(self->has_reported && dopt_share_is_wanted(run)) &&
           dopt_mip_search_work(search) < self->allowance + open * self->node_work;
}

/* Search the open branches. Returns whether none is left. */
static bool search_branches(dopt_implicit_search *self)
{
    while (self->branch_count) {
        branch *last = &self->branches[self->branch_count - 1];
        dopt_move *move = &self->moves.all[last->move];
        if (last->taken || self->path[last->depth].bound + move->cost > self->cutoff) {
            return_to(self, last->depth);
            move->room = last->room;
            self->branch_count--;
            continue;
        }
        if (last->depth == DOPT_MOST_MOVES || !may_continue(self))
            return false;
        return_to(self, last->depth);
        move->room = last->room;
        if (!make_move(self, last->move) || !expand(self))
            return false;
        last->taken = true;
    }
    return true;
}

/* Make the open branches nodes of the tree, the dearest first, since they are the likeliest to be
 * pruned. */
static void hand_back(dopt_implicit_search *self)
{
    dopt_mip_search *search = self->search;
    double *point = self->moves.point;
    return_to(self, 0);
    bool open = true;
    for (size_t k = 0; open && k < self->branch_count; k++) {
        branch each = self->branches[k];
        const dopt_move *move = &self->moves.all[each.move];
        size_t j = move->literal / 2;
        dopt_bound made = {step_of(move) * point[j] + 1, move->literal};
        double bound = dopt_fmax(search->node.bound, self->path[each.depth].bound + move->cost);
        if (each.taken)
            point[j] += step_of(move);
        else if (bound <= self->cutoff && made.value <= -search->domain.least[made.literal ^ 1])
            dopt_nodes_push(search, (dopt_node){.bound = bound, .branch = made});
        open = dopt_domain_impose(&search->domain,
                                  each.taken ? made : dopt_domain_negation(&search->domain, made),
                                  DOPT_NO_REASON) &&
               dopt_domain_propagate(&search->domain) && search->context->run->status == DOPT_OK;
    }
}

/* Returns NULL if the run stops. */
static bool do_completions_tie(const dopt_mip_search *search)
{
    for (size_t j = 0; j < search->lp.n; j++)
        if (dopt_mip_is_out_of_focus(search, j) && search->lp.linear->cost[j] != 0)
            return false;
    return true;
}

static dopt_implicit_search *state_of(dopt_mip_search *search)
{
    if (!search->implicit_search && (search->implicit_search = dopt_alloc(
                                         search->context->run, 1, sizeof(dopt_implicit_search))))
        *search->implicit_search =
            (dopt_implicit_search){.search = search,
                                   .other_work = dopt_mip_search_work(search),
                                   .completions_tie = do_completions_tie(search),
                                   .largest_size = FIRST_SIZE};
    return search->implicit_search;
}

/* Stand at the node's first point. Returns false if the run stops. */
static bool begin(dopt_implicit_search *self, const double *reduced, double bound)
{
    dopt_mip_search *search = self->search;
    dopt_run *run = search->context->run;
    dopt_moves *moves = &self->moves;
    /* The mean work of a node starts from a guess, which counts as four of them. */
    int64_t guess = 20 * (int64_t)(search->lp.linear->rows.size + search->lp.n + 100);
    self->node_work =
        (dopt_mip_search_work(search) - self->other_work + 4 * guess) / (search->nodes + 4);
    self->cutoff = dopt_mip_search_cutoff(search);
    self->depth = self->branch_count = self->changes = 0;
    /* An open branch forbids its move, so there is at most one for each. */
    if (!dopt_moves_list(moves, search, reduced, self->cutoff - bound) ||
        !DOPT_RESERVE(run, self->branches, self->branch_room, moves->count + DOPT_MOST_MOVES + 1) ||
        !DOPT_RESERVE(run, self->path, self->path_room, 1) ||
        !DOPT_RESERVE(run, self->trail, self->trail_room, 1) ||
        !DOPT_RESERVE(run, self->violated, self->violated_room, moves->sides))
        return false;
    *self->path = (level){.bound = bound, .objective = moves->objective};
    for (uint32_t side = 1; side < moves->sides; side++)
        if (moves->slacks[side] < 0)
            self->violated[self->path->violated++] = side;
    self->allowance = dopt_mip_search_work(search) + NODES_AT_FIRST * self->node_work;
    return true;
}

/* A measure that grows with the logarithm of the number of points within the cutoff. */
static double subtree_size(dopt_mip_search *search)
{
    const dopt_dual *lp = &search->lp;
    double size = 0, per_budget = 1 / (dopt_mip_search_cutoff(search) - lp->bound + 1e-100);
    for (size_t j = 0; j < lp->n; j++) {
        double left = dopt_fmax(1 - fabs(lp->safe_reduced[j]) * per_budget, 0);
        size += dopt_fmin(lp->upper[j] - lp->lower[j], 2) * left * left * left;
    }
    search->extra_work += (int64_t)lp->n;
    return size;
}

bool dopt_mip_enumerate_subtree(dopt_mip_search *search)
{
    const dopt_mip *mip = search->context->mip;
    if (!search->context->exhaustive || !dopt_mip_uses(mip, DOPT_IMPLICIT_ENUMERATION))
        return false;
    dopt_implicit_search *self = state_of(search);
    double size = subtree_size(search);
    if (!self)
        return false;
    if (size > self->largest_size && !mip->tuning.eager) {
        self->largest_size += SIZE_GROWTH * (self->largest_size + 1);
        return false;
    }
    int64_t before = dopt_mip_search_work(search);
    self->has_reported = false;
    if (!begin(self, search->lp.safe_reduced, search->lp.bound))
        return false;
    bool finished = expand(self) && search_branches(self);
    self->other_work += dopt_mip_search_work(search) - before;
    if (!finished)
        self->largest_size = size * SIZE_SHRINKAGE;
    if (!finished && self->has_reported)
        hand_back(self);
    return finished || self->has_reported;
}

bool dopt_mip_accept_integral(dopt_mip_search *search)
{
    dopt_dual *lp = &search->lp;
    const dopt_mip_context *context = search->context;
    double bound = lp->bound;
    memcpy(search->values, lp->safe_reduced, lp->n * sizeof *search->values);
    int64_t threshold = *context->threshold;
    dopt_mip_try_leaf(search, lp->x);
    if (context->misled || search->node.bound > dopt_mip_search_cutoff(search))
        return true;
    if (dopt_lazy_rows_are_waiting(search))
        return false;
    /* The true costs may yet show that nothing here beats the plan just found. */
    if (!context->exhaustive && threshold != *context->threshold) {
        dopt_dual_save(lp, &search->before_dive);
        if (dopt_mip_solve_relaxation(search, INT64_MAX) == DOPT_CUT_OFF)
            return true;
        dopt_dual_restore(lp, &search->before_dive);
    }
    dopt_implicit_search *self = state_of(search);
    int64_t before = dopt_mip_search_work(search);
    if (!self || !begin(self, search->values, bound))
        return true;
    self->has_reported = true;
    open_all_branches(self);
    bool finished = context->exhaustive && dopt_mip_uses(context->mip, DOPT_IMPLICIT_ENUMERATION) &&
                    search_branches(self);
    self->other_work += dopt_mip_search_work(search) - before;
    if (!finished && (!context->exhaustive || dopt_mip_search_is_running(search)))
        hand_back(self);
    return true;
}

void dopt_implicit_search_release(dopt_mip_search *search)
{
    dopt_implicit_search *self = search->implicit_search;
    dopt_run *run = search->context->run;
    if (!self)
        return;
    dopt_moves_release(run, &self->moves);
    void *blocks[] = {self->path, self->branches, self->trail, self->violated, self};
    for (size_t k = 0; k < sizeof blocks / sizeof *blocks; k++)
        dopt_free(run, blocks[k]);
}
