#include "base/arithmetic.h"
#include "base/sort.h"
#include "nonlinear/trajectory/trajectory.h"

#define KEPT 64

enum { FREE, CHOSEN, BARRED };

typedef struct {
    dopt_run *run;
    const dopt_correction *problem;
    dopt_driver goal;
    dopt_corrector corrector;
    dopt_correction_counters *counters;
    /* For each set of multipliers, by moment: a set of moments costs at least the least of its
     * entries. The most recently useful come first. */
    double *proofs[KEPT];
    size_t proof_count;
    int64_t *x;
    size_t *chosen;
    uint8_t *state;
    dopt_entry *branches;
} search;

static const double *promote(search *tree, size_t k)
{
    double *proof = tree->proofs[k];
    memmove(tree->proofs + 1, tree->proofs, k * sizeof proof);
    return tree->proofs[0] = proof;
}

static const double *keep_proof(search *tree)
{
    const dopt_correction *problem = tree->problem;
    const double *dual = tree->corrector.dual;
    tree->proof_count += tree->proof_count < KEPT;
    double *proof = tree->proofs[tree->proof_count - 1], worth = 0, least = HUGE_VAL;
    size_t m = problem->rows;
    for (size_t r = 0; r < m; r++)
        worth += dual[r] * problem->target[r] - 1e-10 * fabs(dual[r] * problem->target[r]);
    for (size_t i = 0; i < problem->moments; i++) {
        double norm = 0;
        for (size_t c = (size_t)problem->starts[i]; c < (size_t)problem->starts[i + 1]; c++) {
            double price = 0, size = 0;
            for (size_t r = 0; r < m; r++) {
                price += dual[r] * problem->effects[c * m + r];
                size += fabs(dual[r] * problem->effects[c * m + r]);
            }
            norm += pow(fabs(price) + DOPT_MARGIN * size, 2);
        }
        proof[i] = worth > 0 ? worth / sqrt(norm) : 0;
        least = dopt_fmin(least, proof[i]);
    }
    dopt_run_tick(tree->run, (size_t)problem->starts[problem->moments] * m);
    dopt_driver_bound(&tree->goal, least);
    return promote(tree, tree->proof_count - 1);
}

/* Multipliers that rule out the chosen moments; if more may join, those that fewest could help. */
static const double *find_proof(search *tree, size_t depth, double cutoff)
{
    size_t best = KEPT, fewest = SIZE_MAX, n = tree->problem->moments;
    for (size_t k = 0; k < tree->proof_count && fewest; k++) {
        const double *proof = tree->proofs[k];
        size_t passed = 0, helpers = 0;
        while (passed < depth && proof[tree->chosen[passed]] > cutoff)
            passed++;
        if (passed < depth)
            continue;
        for (size_t i = 0; depth < tree->problem->most && i < n; i++)
            helpers += (tree->state[i] == FREE) & (proof[i] <= cutoff);
        if (helpers < fewest)
            fewest = helpers, best = k;
    }
    dopt_run_tick(tree->run, depth < tree->problem->most ? KEPT * n / 4 : KEPT);
    return best < KEPT ? promote(tree, best) : NULL;
}

static void visit(search *tree, size_t depth)
{
    size_t n = tree->problem->moments, count = 0;
    dopt_run_prune_by_gap(tree->run, 0);
    double cutoff = dopt_driver_cutoff(&tree->goal);
    const double *proof = find_proof(tree, depth, cutoff);
    tree->counters->nodes++;
    if (!proof) {
        /* A proof somewhat beyond the cutoff rules out more than one that only just passes it. */
        dopt_verdict verdict = dopt_correct(&tree->corrector, tree->x, 1.2 * cutoff);
        tree->counters->corrections++;
        tree->counters->doubts += verdict == DOPT_UNSURE && !(tree->corrector.lower > cutoff);
        if (verdict == DOPT_REACHED)
            dopt_driver_offer(&tree->goal, tree->x, tree->corrector.upper);
        if (verdict != DOPT_UNREACHABLE && tree->run->status == DOPT_OK)
            keep_proof(tree);
        cutoff = dopt_driver_cutoff(&tree->goal);
        proof = depth < tree->problem->most ? find_proof(tree, depth, cutoff) : NULL;
    }
    if (depth == tree->problem->most)
        return;
    /* Without a proof every moment may help, and the latest multipliers only suggest an order. */
    const double *guide = proof ? proof : tree->proofs[0];
    dopt_entry *branches = tree->branches + depth * n;
    for (size_t i = 0; i < n; i++)
        if (tree->state[i] == FREE && !(proof && proof[i] > cutoff))
            branches[count++] = (dopt_entry){dopt_key_of(guide[i]), 0, (uint32_t)i};
    dopt_sort(NULL, branches, branches + n, count);
    for (size_t k = 0; k < count && tree->run->status == DOPT_OK; k++) {
        size_t i = tree->chosen[depth] = branches[k].item;
        if (!dopt_driver_ranks(&tree->goal) && dopt_run_closed(tree->run))
            break;
        tree->state[i] = CHOSEN, tree->x[i] = 1;
        visit(tree, depth + 1);
        tree->state[i] = BARRED, tree->x[i] = 0;
    }
    while (count--)
        tree->state[branches[count].item] = FREE;
}

static void explore(void *context)
{
    visit(context, 0);
}

void dopt_correction_search(dopt_run *run, const dopt_correction *problem,
                            const dopt_request *request, dopt_correction_counters *counters)
{
    size_t n = problem->moments;
    dopt_arena arena = {.run = run};
    search tree = {.run = run, .problem = problem, .counters = counters};
    double *proofs = dopt_arena_take(&arena, KEPT * n, sizeof *proofs);
    DOPT_TAKE(&arena, tree.x, n);
    DOPT_TAKE(&arena, tree.state, n);
    DOPT_TAKE(&arena, tree.chosen, problem->most);
    DOPT_TAKE(&arena, tree.branches, (problem->most + 1) * n);
    if (dopt_corrector_init(&tree.corrector, &arena, problem, problem->most)) {
        for (size_t k = 0; k < KEPT; k++)
            tree.proofs[k] = proofs + k * n;
        tree.goal = (dopt_driver){.request = request,
                                  .length = n,
                                  .largest = 1,
                                  .ceiling = 1e300,
                                  .search = explore,
                                  .context = &tree};
        dopt_driver_run(&tree.goal, &arena);
    }
    counters->steps += tree.corrector.steps;
    dopt_arena_release(&arena);
}
