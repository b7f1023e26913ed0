#include "location/transport.h"

#include <assert.h>
#include <float.h>

#include "base/arithmetic.h"
#include "base/simd.h"

#define NONE UINT32_MAX
/* The cap starts this far above the mean cost of the cheapest routes, and rises by this factor. */
#define SPREAD 0x1p16

static uint32_t root_of(const dopt_transport *t)
{
    return (uint32_t)(t->suppliers + t->customers);
}

static void attach(dopt_transport *t, uint32_t node, uint32_t parent)
{
    t->parent[node] = parent;
    t->previous[node] = NONE;
    if ((t->next[node] = t->child[parent]) != NONE)
        t->previous[t->next[node]] = node;
    t->child[parent] = node;
}

static void detach(dopt_transport *t, uint32_t node)
{
    *(t->previous[node] == NONE ? &t->child[t->parent[node]] : &t->next[t->previous[node]]) =
        t->next[node];
    if (t->next[node] != NONE)
        t->previous[t->next[node]] = t->previous[node];
    t->parent[node] = NONE;
    t->flow[node] = 0;
}

/* Find the range of the costs, and prepare to cap them if it is wide. */
static void measure_costs(dopt_transport *t, dopt_arena *arena)
{
    size_t n = t->customers;
    for (size_t cell = 0; cell < t->suppliers * n; cell++)
        if (t->cost[cell] != 0 && t->cost[cell] < HUGE_VAL) {
            t->smallest = dopt_fmin(t->smallest, fabs(t->cost[cell]));
            t->largest = dopt_fmax(t->largest, t->cost[cell]);
        }
    if (t->largest <= SPREAD * t->smallest || !DOPT_TAKE(arena, t->cheapest, n))
        return;
    DOPT_TAKE(arena, t->capped, t->suppliers * n);
    for (size_t cell = 0; cell < t->suppliers * n; cell++)
        t->cheapest[cell % n] =
            dopt_fmin(cell < n ? HUGE_VAL : t->cheapest[cell % n], t->cost[cell]);
}

bool dopt_transport_init(dopt_transport *t, dopt_arena *arena, size_t suppliers, size_t customers,
                         const double *cost, int64_t tolerance)
{
    size_t nodes = suppliers + customers + 1;
    *t = (dopt_transport){.run = arena->run,
                          .suppliers = suppliers,
                          .customers = customers,
                          .cost = cost,
                          .given = cost,
                          .cap = HUGE_VAL,
                          .smallest = HUGE_VAL,
                          .tolerance = tolerance};
    uint32_t **links[] = {&t->parent, &t->child, &t->next, &t->previous, &t->members};
    for (size_t k = 0; k < 5; k++)
        if (DOPT_TAKE(arena, *links[k], nodes))
            memset(*links[k], 0xFF, nodes * sizeof **links[k]);
    DOPT_TAKE(arena, t->amounts, nodes);
    DOPT_TAKE(arena, t->flow, nodes);
    DOPT_TAKE(arena, t->potential, nodes);
    DOPT_TAKE(arena, t->masked, nodes);
    DOPT_TAKE(arena, t->active, suppliers);
    DOPT_TAKE(arena, t->inside, nodes);
    measure_costs(t, arena);
    return !arena->failed;
}

static size_t route_above(const dopt_transport *t, size_t node)
{
    size_t parent = t->parent[node];
    if (parent >= root_of(t))
        return SIZE_MAX;
    return node < parent ? node * t->customers + parent - t->suppliers
                         : parent * t->customers + node - t->suppliers;
}

size_t dopt_transport_route(const dopt_transport *t, size_t node)
{
    return t->flow[node] > 0 ? route_above(t, node) : SIZE_MAX;
}

static double cost_above(const dopt_transport *t, size_t node)
{
    size_t route = route_above(t, node);
    return route == SIZE_MAX ? 0 : t->cost[route];
}

/* List a subtree in `members`, parents first. */
static size_t list_subtree(dopt_transport *t, uint32_t top)
{
    size_t count = 0;
    t->members[count++] = top;
    for (size_t k = 0; k < count; k++)
        for (uint32_t node = t->child[t->members[k]]; node != NONE; node = t->next[node])
            t->members[count++] = node;
    return count;
}

/* Compute the potentials from the root down, and the flows from the leaves up. On each route of the
 * tree, the customer's potential less the supplier's is the cost. */
static void compute_tree(dopt_transport *t)
{
    size_t count = list_subtree(t, root_of(t));
    for (size_t k = 1; k < count; k++) {
        uint32_t node = t->members[k];
        double step = cost_above(t, node);
        t->potential[node] = t->potential[t->parent[node]] + (node < t->suppliers ? -step : step);
        t->flow[node] = t->amounts[node];
    }
    t->flow[root_of(t)] = 0;
    while (--count)
        t->flow[t->parent[t->members[count]]] -= t->flow[t->members[count]];
}

/* Closed sites would only slow the ratio test. So detach each supplier that has nothing, together
 * with its leaves, unless a deeper subtree hangs from it. */
static void remove_idle(dopt_transport *t)
{
    for (uint32_t i = 0; i < t->suppliers; i++) {
        if (t->amounts[i] > 0 || t->parent[i] == NONE)
            continue;
        for (uint32_t node = t->child[i], next; node != NONE; node = next) {
            next = t->next[node];
            if (t->child[node] == NONE)
                detach(t, node);
        }
        if (t->child[i] == NONE)
            detach(t, i);
    }
}

/* Attach every node that has an amount but is not in the tree, where that keeps the potentials dual
 * feasible. Returns false if a demand has no route. */
static bool attach_missing(dopt_transport *t)
{
    size_t s = t->suppliers, n = t->customers;
    bool served = true;
    t->active_count = 0;
    for (uint32_t i = 0; i < s; i++) {
        if (t->parent[i] == NONE && t->amounts[i] > 0) {
            uint32_t parent = root_of(t);
            t->potential[i] = 0;
            for (size_t j = 0; j < n; j++)
                if (t->potential[s + j] - t->cost[i * n + j] > t->potential[i] &&
                    t->parent[s + j] != NONE)
                    t->potential[i] = t->potential[s + j] - t->cost[i * n + j],
                    parent = (uint32_t)(s + j);
            attach(t, i, parent);
            dopt_run_tick(t->run, n);
        }
        if (t->parent[i] != NONE)
            t->active[t->active_count++] = i;
    }
    for (size_t j = 0; j < n; j++) {
        uint32_t best = NONE;
        double least = HUGE_VAL;
        if (t->parent[s + j] != NONE || t->amounts[s + j] == 0)
            continue;
        for (size_t k = 0; k < t->active_count; k++) {
            double cost = t->cost[t->active[k] * n + j] + t->potential[t->active[k]];
            if (cost < least)
                least = cost, best = t->active[k];
        }
        if (best != NONE) {
            attach(t, (uint32_t)(s + j), best);
            t->potential[s + j] = least;
        }
        served &= best != NONE || t->amounts[s + j] <= t->tolerance;
        dopt_run_tick(t->run, t->active_count);
    }
    return served;
}

/* The cost of the flows from `least_flow` up, by Neumaier's compensated sum. Adds the terms'
 * magnitudes to `size`. */
static double total_cost(const dopt_transport *t, int64_t least_flow, double *size)
{
    double sum = 0, lost = 0;
    for (size_t node = 0; node < root_of(t); node++) {
        double term = t->flow[node] < least_flow ? 0 : (double)t->flow[node] * cost_above(t, node);
        double next = sum + term;
        lost += fabs(sum) > fabs(term) ? sum - next + term : term - next + sum;
        sum = next;
        *size += fabs(term);
    }
    return sum + lost;
}

DOPT_KERNEL double least_difference_kernel(const double *first, const double *second, size_t count)
{
    double lanes[8], least = HUGE_VAL;
    size_t j = 0;
    for (size_t k = 0; k < 8; k++)
        lanes[k] = HUGE_VAL;
    for (; j + 8 <= count; j += 8)
        for (size_t k = 0; k < 8; k++)
            lanes[k] = dopt_fmin(lanes[k], first[j + k] - second[j + k]);
    for (; j < count; j++)
        least = dopt_fmin(least, first[j] - second[j]);
    for (size_t k = 0; k < 8; k++)
        least = dopt_fmin(least, lanes[k]);
    return least;
}
DOPT_DISPATCH(double, least_difference, (const double *first, const double *second, size_t count),
              (first, second, count))

typedef struct {
    uint32_t supplier, customer; /* nodes; the customer may be the root */
    double reduced;
} route;

/* The dual ratio test: the route of least reduced cost out of the marked subtree, or into it. Ties
 * go to the first, as Bland's rule needs. `masked` hides the customers on the wrong side. */
static route choose_entering(dopt_transport *t, bool outwards, size_t count)
{
    size_t n = t->customers, s = t->suppliers, scanned = 0;
    route best = {NONE, NONE, HUGE_VAL};
    bool few = !outwards && 8 * count < n;
    for (size_t j = 0; j < n; j++)
        t->masked[j] = t->inside[s + j] != outwards && t->parent[s + j] != NONE
                           ? t->potential[s + j]
                           : -HUGE_VAL;
    for (size_t place = 0; place < t->active_count; place++) {
        uint32_t i = t->active[place];
        if (t->inside[i] != outwards)
            continue;
        const double *costs = t->cost + i * n;
        double least = few ? HUGE_VAL : least_difference(costs, t->masked, n);
        for (size_t k = 0; few && k < count; k++)
            if (t->members[k] >= s)
                least = dopt_fmin(least, costs[t->members[k] - s] - t->potential[t->members[k]]);
        scanned += few ? count : n / 4;
        if (least + t->potential[i] < best.reduced) {
            size_t j = 0;
            while (costs[j] - t->masked[j] != least)
                j++;
            best = (route){i, (uint32_t)(s + j), least + t->potential[i]};
        }
        if (outwards && t->potential[i] < best.reduced)
            best = (route){i, root_of(t), t->potential[i]};
    }
    dopt_run_tick(t->run, scanned + 2 * (s + n));
    return best;
}

/* Send an amount along the entering route and round its cycle, and hang the subtree from it. */
static void pivot(dopt_transport *t, uint32_t leaving, route entering, int64_t amount)
{
    /* Above the nodes' common ancestor the two changes cancel. */
    for (uint32_t node = entering.supplier; node != root_of(t); node = t->parent[node])
        t->flow[node] += node < t->suppliers ? -amount : amount;
    for (uint32_t node = entering.customer; node != root_of(t); node = t->parent[node])
        t->flow[node] += node < t->suppliers ? amount : -amount;
    bool outwards = t->inside[entering.supplier];
    assert(t->flow[leaving] == 0 && outwards != t->inside[entering.customer]);
    uint32_t node = outwards ? entering.supplier : entering.customer;
    uint32_t parent = outwards ? entering.customer : entering.supplier;
    for (bool last = false; !last;) {
        uint32_t above = t->parent[node];
        int64_t flow = t->flow[node];
        last = node == leaving;
        detach(t, node);
        attach(t, node, parent);
        t->flow[node] = amount;
        parent = node, node = above, amount = flow;
    }
}

/* The route with the most negative flow leaves; or, by Bland's rule, the first with a negative
 * flow. */
static uint32_t choose_leaving(const dopt_transport *t, bool by_bland)
{
    uint32_t best = NONE;
    int64_t least = INT64_MAX;
    for (uint32_t node = 0; node < root_of(t); node++) {
        if (t->flow[node] >= -t->tolerance)
            continue;
        uint32_t parent = t->parent[node];
        int64_t key =
            by_bland ? dopt_min(node, parent) << 31 | dopt_max(node, parent) : t->flow[node];
        if (key < least)
            least = key, best = node;
    }
    return best;
}

static double solve(dopt_transport *t, double cutoff)
{
    size_t nodes = root_of(t), stalled = 0;
    remove_idle(t);
    if (!attach_missing(t))
        return HUGE_VAL;
    compute_tree(t);
    /* The cost of the tree's flows, negative ones included, is a bound that only rises. */
    double size = 0, bound = total_cost(t, INT64_MIN, &size);
    for (uint32_t leaving; (leaving = choose_leaving(t, stalled > nodes)) != NONE;) {
        if (bound - 1e-11 * size > cutoff || t->run->status != DOPT_OK)
            return HUGE_VAL;
        bool outwards = leaving >= t->suppliers;
        size_t count = list_subtree(t, leaving);
        for (size_t k = 0; k < count; k++)
            t->inside[t->members[k]] = true;
        route entering = choose_entering(t, outwards, count);
        double shift = entering.supplier == NONE ? 0 : entering.reduced;
        if (entering.supplier != NONE) {
            double rise = entering.reduced * (double)-t->flow[leaving];
            bound += rise;
            size += fabs(rise);
            stalled = rise > DBL_EPSILON * size ? 0 : stalled + 1;
            pivot(t, leaving, entering, -t->flow[leaving]);
            t->pivots++;
        }
        for (size_t k = 0; k < count; k++) {
            t->inside[t->members[k]] = false;
            t->potential[t->members[k]] += outwards ? -shift : shift;
        }
        if (entering.supplier == NONE)
            return HUGE_VAL;
    }
    assert(dopt_transport_audit(t));
    dopt_run_tick(t->run, 8 * nodes);
    return total_cost(t, 0, &size);
}

/* Changing the cap changes the costs, so the tree is no longer dual feasible and is cleared. */
static void set_cap(dopt_transport *t, double cap)
{
    size_t cells = t->suppliers * t->customers;
    cap = cap < t->largest ? cap : HUGE_VAL;
    if (cap == t->cap)
        return;
    for (size_t cell = 0; cell < cells; cell++)
        t->capped[cell] = t->given[cell] < HUGE_VAL ? dopt_fmin(t->given[cell], cap) : HUGE_VAL;
    t->cap = cap, t->cost = t->capped;
    for (uint32_t node = 0; node <= root_of(t); node++)
        t->parent[node] = t->child[node] = NONE, t->flow[node] = 0;
    dopt_run_tick(t->run, cells);
}

double dopt_transport_solve(dopt_transport *t, double cutoff)
{
    if (!t->capped)
        return solve(t, cutoff);
    double total = 0, demand = 0;
    for (size_t j = 0; j < t->customers; j++) {
        double amount = (double)t->amounts[t->suppliers + j];
        total += t->cheapest[j] < HUGE_VAL ? amount * fabs(t->cheapest[j]) : 0;
        demand += amount;
    }
    /* The cap is a power of 16, so that it seldom changes between solves. */
    int exponent;
    frexp(dopt_fmax(total / dopt_fmax(demand, 1), t->smallest), &exponent);
    for (double cap = ldexp(SPREAD, exponent - exponent % 4);; cap *= SPREAD) {
        set_cap(t, cap);
        double cost = solve(t, cutoff);
        bool exact = true;
        for (size_t node = 0; cost < HUGE_VAL && node < root_of(t); node++) {
            size_t cell = dopt_transport_route(t, node);
            exact &= cell == SIZE_MAX || t->given[cell] <= cap;
        }
        if (exact)
            return cost;
    }
}

/* Potentials are updated rather than recomputed, so they are allowed to drift a little. */
static bool has_feasible_potentials(const dopt_transport *t)
{
    size_t s = t->suppliers, n = t->customers;
    double largest = 0, worst = 0;
    for (size_t i = 0; i < s; i++)
        for (size_t j = 0; j < n; j++) {
            double cost = t->cost[i * n + j];
            double reduced = cost + t->potential[i] - t->potential[s + j];
            largest = dopt_fmax(largest, cost < HUGE_VAL ? fabs(cost) : 0);
            if (t->parent[i] == s + j || t->parent[s + j] == i)
                worst = dopt_fmax(worst, fabs(reduced));
            else if (t->parent[i] != NONE && t->parent[s + j] != NONE)
                worst = dopt_fmax(worst, -reduced);
        }
    return !(worst > 1e-6 * largest * (double)(s + n));
}

bool dopt_transport_audit(dopt_transport *t)
{
    size_t attached = 1, reached = 1;
    for (uint32_t node = 0; node < root_of(t); node++)
        attached += t->parent[node] != NONE;
    t->members[0] = root_of(t);
    for (size_t k = 0; k < reached; k++) {
        uint32_t node = t->members[k], previous = NONE;
        int64_t total = 0;
        for (uint32_t child = t->child[node]; child != NONE; child = t->next[child]) {
            if (reached == attached || t->parent[child] != node || t->previous[child] != previous ||
                (child < t->suppliers) == (node < t->suppliers) || t->inside[child])
                return false;
            total += t->flow[child];
            t->members[reached++] = previous = child;
        }
        if (k && total + t->flow[node] != t->amounts[node])
            return false;
    }
    return reached == attached && has_feasible_potentials(t);
}
