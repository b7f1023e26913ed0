#include <assert.h>

#include "base/arithmetic.h"
#include "base/sort.h"
#include "nonlinear/trajectory/trajectory.h"

#define KEPT 64

enum { FREE, CHOSEN, EXCLUDED };

typedef struct {
    dopt_run *run;
    const dopt_correction *problem;
    dopt_driver driver;
    dopt_corrector corrector;
    dopt_correction_counters *counters;
    /* A certificate holds a number for each moment, such that any set of moments costs at least the
     * least of its numbers. The most recently useful come first. */
    double *certificates[KEPT];
    size_t certificate_count;
    int64_t *x;
    size_t *chosen;
    uint8_t *state;
    dopt_entry *branches;
} search;

static const double *move_to_front(search *tree, size_t k)
{
    double *certificate = tree->certificates[k];
    memmove(tree->certificates + 1, tree->certificates, k * sizeof certificate);
    return tree->certificates[0] = certificate;
}

/* Turn the corrector's multipliers into a certificate, in place of the oldest if need be. */
static const double *keep_certificate(search *tree)
{
    const dopt_correction *problem = tree->problem;
    const double *dual = tree->corrector.dual;
    tree->certificate_count += tree->certificate_count < KEPT;
    double *certificate = tree->certificates[tree->certificate_count - 1], dual_value = 0,
           least = HUGE_VAL;
    size_t m = problem->rows;
    for (size_t r = 0; r < m; r++)
        dual_value += dual[r] * problem->target[r] - 1e-10 * fabs(dual[r] * problem->target[r]);
    for (size_t i = 0; i < problem->moments; i++) {
        double norm = 0;
        for (size_t c = (size_t)problem->starts[i]; c < (size_t)problem->starts[i + 1]; c++) {
            double product = 0, size = 0;
            for (size_t r = 0; r < m; r++) {
                product += dual[r] * problem->effects[c * m + r];
                size += fabs(dual[r] * problem->effects[c * m + r]);
            }
            norm += pow(fabs(product) + DOPT_MARGIN * size, 2);
        }
        certificate[i] = dual_value > 0 ? dual_value / sqrt(norm) : 0;
        least = dopt_fmin(least, certificate[i]);
    }
    dopt_run_tick(tree->run, (size_t)problem->starts[problem->moments] * m);
    dopt_driver_bound(&tree->driver, least);
    return move_to_front(tree, tree->certificate_count - 1);
}

/* Find a certificate that puts the chosen moments above the cutoff. If more moments may join, take
 * the one that leaves the fewest candidates to branch on. */
static const double *find_certificate(search *tree, size_t depth, double cutoff)
{
    size_t best = KEPT, fewest = SIZE_MAX, n = tree->problem->moments;
    for (size_t k = 0; k < tree->certificate_count && fewest; k++) {
        const double *certificate = tree->certificates[k];
        size_t passed = 0, candidates = 0;
        while (passed < depth && certificate[tree->chosen[passed]] > cutoff)
            passed++;
        if (passed < depth)
            continue;
        for (size_t i = 0; depth < tree->problem->most && i < n; i++)
            candidates += (tree->state[i] == FREE) & (certificate[i] <= cutoff);
        if (candidates < fewest)
            fewest = candidates, best = k;
    }
    dopt_run_tick(tree->run, depth < tree->problem->most ? KEPT * n / 4 : KEPT);
    return best < KEPT ? move_to_front(tree, best) : NULL;
}

#ifndef NDEBUG
/* Whether the plan, the states and the path all name the same moments. */
static bool search_audit(const search *tree, size_t depth)
{
    size_t count = 0;
    for (size_t i = 0; i < tree->problem->moments; i++) {
        if (tree->x[i] != (tree->state[i] == CHOSEN))
            return false;
        count += (size_t)tree->x[i];
    }
    for (size_t k = 0; k < depth; k++)
        if (!tree->x[tree->chosen[k]])
            return false;
    return count == depth && depth <= tree->problem->most;
}
#endif

static void visit(search *tree, size_t depth)
{
    size_t n = tree->problem->moments, count = 0;
    assert(search_audit(tree, depth));
    dopt_run_prune_by_gap(tree->run, 0);
    double cutoff = dopt_driver_cutoff(&tree->driver);
    const double *certificate = find_certificate(tree, depth, cutoff);
    tree->counters->nodes++;
    if (!certificate) {
        /* A certificate well beyond the cutoff rules out more than one that only just passes it. */
        dopt_verdict verdict = dopt_correct(&tree->corrector, tree->x, 1.2 * cutoff);
        tree->counters->corrections++;
        tree->counters->doubts += verdict == DOPT_UNSURE && !(tree->corrector.lower > cutoff);
        if (verdict == DOPT_REACHED)
            dopt_driver_offer(&tree->driver, tree->x, tree->corrector.upper);
        if (verdict != DOPT_UNREACHABLE && tree->run->status == DOPT_OK)
            keep_certificate(tree);
        cutoff = dopt_driver_cutoff(&tree->driver);
        certificate = depth < tree->problem->most ? find_certificate(tree, depth, cutoff) : NULL;
    }
    if (depth == tree->problem->most)
        return;
    /* Without a certificate any moment may help, and the latest one only suggests an order. */
    const double *guide = certificate ? certificate : tree->certificates[0];
    dopt_entry *branches = tree->branches + depth * n;
    for (size_t i = 0; i < n; i++)
        if (tree->state[i] == FREE && !(certificate && certificate[i] > cutoff))
            branches[count++] = (dopt_entry){dopt_key_of(guide[i]), 0, (uint32_t)i};
    dopt_sort(NULL, branches, branches + n, count);
    for (size_t k = 0; k < count && tree->run->status == DOPT_OK; k++) {
        size_t i = tree->chosen[depth] = branches[k].item;
        if (!dopt_driver_ranks(&tree->driver) && dopt_run_closed(tree->run))
            break;
        tree->state[i] = CHOSEN, tree->x[i] = 1;
        visit(tree, depth + 1);
        tree->state[i] = EXCLUDED, tree->x[i] = 0;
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
    double *certificates = dopt_arena_take(&arena, KEPT * n, sizeof *certificates);
    DOPT_TAKE(&arena, tree.x, n);
    DOPT_TAKE(&arena, tree.state, n);
    DOPT_TAKE(&arena, tree.chosen, problem->most);
    DOPT_TAKE(&arena, tree.branches, (problem->most + 1) * n);
    if (dopt_corrector_init(&tree.corrector, &arena, problem, problem->most)) {
        for (size_t k = 0; k < KEPT; k++)
            tree.certificates[k] = certificates + k * n;
        tree.driver = (dopt_driver){.request = request,
                                    .length = n,
                                    .largest = 1,
                                    .ceiling = 1e300,
                                    .search = explore,
                                    .context = &tree};
        dopt_driver_run(&tree.driver, &arena);
    }
    counters->steps += tree.corrector.steps;
    dopt_arena_release(&arena);
}
