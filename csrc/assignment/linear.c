/* Murty's algorithm (1968) for the k best linear assignments, searched depth first within a window.
 *
 * The plans of a node are partitioned by the last row in which they differ from its best plan. A
 * child's best plan is one shortest augmenting path away from its parent's, because it inherits the
 * parent's dual prices. Those paths need only the few pairs whose reduced cost lies within the
 * window. The best plan alone takes one call of dopt_match. */
#include <assert.h>

#include "assignment/matching.h"
#include "assignment/permutations.h"
#include "base/arithmetic.h"
#include "base/sort.h"

/* In a path, stands for the rows that would take the unmatched columns. */
#define NO_ROW (-2)

/* A node of the partition. Only the first `free` rows of the order may change their columns, and
 * some pairs are ruled out. `arrays` holds its best plan's columns, rows and prices. In its next
 * child the row at position `next` changes, and no later one does. */
typedef struct {
    int64_t cost, free, next;
    int64_t unmatched_price; /* all unmatched columns have the same */
    int64_t *ruled_out;      /* the cost of its parent's pair, to restore on backtracking */
    int64_t arrays[];
} node;

typedef struct {
    int64_t cost, column;
    int64_t least; /* cost less the root's price, which later prices never exceed */
} pair;

typedef struct {
    dopt_run *run;
    dopt_arena arena;
    dopt_driver driver;
    const dopt_assignment *problem;
    dopt_matcher root;
    int64_t least; /* the root's cost */
    int64_t *paths;

    /* Each row's pairs within the window. One that is ruled out costs DOPT_FORBIDDEN meanwhile. */
    pair *pairs;
    size_t *starts, pair_room;
    /* The rows by what it costs to change them. The work at a node grows with its free rows,
     * and this order leaves most nodes few. */
    dopt_entry *order, *scratch;
    int64_t *place; /* of each row in the order */
    unsigned char *nodes;
    size_t node_size, node_room;

    /* These are for Dijkstra's algorithm over the columns. */
    int64_t *distance, *from, *touched;
    size_t touched_count, settled; /* the first `settled` of the touched columns are final */
} murty;

static node *node_at(const murty *search, size_t depth)
{
    return (node *)(void *)(search->nodes + depth * search->node_size);
}

#define COLUMNS(search, own) ((own)->arrays)
#define ROWS(search, own) ((own)->arrays + (search)->problem->rows)
#define PRICES(search, own) (ROWS(search, own) + (search)->problem->columns)

static int64_t price_of(const murty *search, const node *own, int64_t column)
{
    return ROWS(search, own)[column] == DOPT_UNMATCHED ? own->unmatched_price
                                                       : PRICES(search, own)[column];
}

static int64_t cost_of(const murty *search, int64_t row, int64_t column)
{
    return search->problem->cost[(size_t)row * search->problem->columns + (size_t)column];
}

static void relax_arc(murty *search, int64_t column, int64_t distance, int64_t from)
{
    if (distance >= search->distance[column])
        return;
    if (search->distance[column] == DOPT_FORBIDDEN)
        search->touched[search->touched_count++] = column;
    search->distance[column] = distance;
    search->from[column] = from;
}

/* Relax the arcs out of a row. They are sorted, so the scan ends at the first beyond the slack. */
static void scan_row(murty *search, const node *own, int64_t row, int64_t reached, int64_t slack)
{
    const int64_t *rows = ROWS(search, own), column = COLUMNS(search, own)[row];
    int64_t base = reached - cost_of(search, row, column) + PRICES(search, own)[column];
    size_t k = search->starts[row];
    for (; k < search->starts[row + 1] && base + search->pairs[k].least <= slack; k++) {
        pair each = search->pairs[k];
        int64_t distance = base + each.cost - price_of(search, own, each.column);
        if (distance <= slack && each.cost != DOPT_FORBIDDEN &&
            (rows[each.column] == DOPT_UNMATCHED || search->place[rows[each.column]] <= own->next))
            relax_arc(search, each.column, distance, row);
    }
    dopt_run_tick(search->run, 4 + k - search->starts[row]);
}

/* The shortest way, within the slack, to move a row off its column and have that column taken
 * again. Returns its length or DOPT_FORBIDDEN, and sets the first unmatched column on the way. */
static int64_t find_path(murty *search, const node *own, int64_t start, int64_t slack,
                         int64_t *first_unmatched)
{
    int64_t *touched = search->touched, target = COLUMNS(search, own)[start];
    for (size_t k = 0; k < search->touched_count; k++)
        search->distance[touched[k]] = DOPT_FORBIDDEN;
    search->touched_count = search->settled = 0;
    *first_unmatched = DOPT_UNMATCHED;
    scan_row(search, own, start, 0, slack);
    while (search->settled < search->touched_count) {
        size_t nearest = search->settled;
        for (size_t k = nearest + 1; k < search->touched_count; k++)
            nearest =
                search->distance[touched[k]] < search->distance[touched[nearest]] ? k : nearest;
        int64_t column = touched[nearest], reached = search->distance[column];
        touched[nearest] = touched[search->settled], touched[search->settled++] = column;
        if (reached == search->distance[target])
            return reached;
        slack = dopt_min(slack, search->distance[target]);
        if (ROWS(search, own)[column] != DOPT_UNMATCHED) {
            scan_row(search, own, ROWS(search, own)[column], reached, slack);
        } else if (*first_unmatched == DOPT_UNMATCHED) {
            *first_unmatched = column;
            for (int64_t k = 0; k <= own->next; k++) {
                int64_t other = COLUMNS(search, own)[search->order[k].item];
                int64_t distance = reached + own->unmatched_price - PRICES(search, own)[other];
                if (distance <= slack)
                    relax_arc(search, other, distance, NO_ROW);
            }
        }
    }
    return DOPT_FORBIDDEN;
}

/* Augment along the path just found, and lower the prices so that reduced costs stay nonnegative.
 */
static void follow_path(murty *search, node *own, int64_t start, int64_t length,
                        int64_t first_unmatched)
{
    int64_t *columns = COLUMNS(search, own), *rows = ROWS(search, own),
            *prices = PRICES(search, own);
    for (size_t k = 0; k < search->settled; k++)
        prices[search->touched[k]] -= length - search->distance[search->touched[k]];
    if (first_unmatched != DOPT_UNMATCHED)
        prices[first_unmatched] = own->unmatched_price -=
            length - search->distance[first_unmatched];
    assert(length >= 0);
    own->cost += length;
    for (int64_t column = columns[start], row = NO_ROW; row != start;) {
        row = search->from[column];
        int64_t freed = row == NO_ROW ? first_unmatched : columns[row];
        rows[column] = row == NO_ROW ? DOPT_UNMATCHED : row;
        if (row != NO_ROW)
            columns[row] = column;
        column = freed;
    }
}

/* List each row's pairs whose reduced cost at the root is within the slack. No plan in the window
 * uses any other. */
static bool gather_pairs(murty *search, int64_t slack)
{
    const dopt_assignment *problem = search->problem;
    const int64_t *price = search->root.price;
    dopt_entry *entries = search->scratch;
    size_t count = 0;
    for (int64_t row = 0; row < (int64_t)problem->rows; row++) {
        int64_t own = search->root.column[row], base = cost_of(search, row, own) - price[own];
        if (!DOPT_RESERVE(search->run, search->pairs, search->pair_room,
                          count + problem->columns) ||
            !dopt_run_tick(search->run, problem->columns))
            return false;
        size_t near = 0;
        for (uint32_t column = 0; column < problem->columns; column++) {
            int64_t cost = cost_of(search, row, column);
            entries[near] = (dopt_entry){cost - price[column], 0, column};
            near += cost != DOPT_FORBIDDEN && cost - price[column] - base <= slack;
        }
        dopt_sort(NULL, entries, entries + problem->columns, near);
        for (size_t k = 0; k < near; k++)
            search->pairs[count++] =
                (pair){cost_of(search, row, entries[k].item), entries[k].item, entries[k].key};
        search->starts[row + 1] = count;
    }
    return true;
}

static pair *pair_taken(const murty *search, const node *own, int64_t row)
{
    pair *taken = search->pairs + search->starts[row];
    while (taken->column != COLUMNS(search, own)[row])
        taken++;
    assert(taken < search->pairs + search->starts[row + 1]);
    return taken;
}

/* Set the order, and the root's free rows: those that some plan within the slack changes. */
static void order_rows(murty *search, node *root, int64_t slack)
{
    size_t rows = search->problem->rows;
    root->free = 0, root->next = (int64_t)rows - 1;
    for (uint32_t row = 0; row < rows; row++)
        search->order[row] = (dopt_entry){0, 0, row}, search->place[row] = row;
    for (uint32_t row = 0; row < rows && search->run->status == DOPT_OK; row++) {
        pair *taken = pair_taken(search, root, row);
        int64_t cost = taken->cost, first_unmatched;
        taken->cost = DOPT_FORBIDDEN;
        search->order[row].key = find_path(search, root, row, slack, &first_unmatched);
        root->free += search->order[row].key != DOPT_FORBIDDEN;
        taken->cost = cost;
    }
    *search->paths += (int64_t)rows;
    dopt_sort(NULL, search->order, search->scratch, rows);
    for (size_t k = 0; k < rows; k++)
        search->place[search->order[k].item] = (int64_t)k;
    root->next = 0;
}

/* Make the next child of the node at this depth, and offer its best plan. Returns false if that
 * child has no plan in the window. */
static bool descend(murty *search, size_t depth)
{
    node *own = node_at(search, depth);
    int64_t row = search->order[own->next].item, first_unmatched;
    pair *taken = pair_taken(search, own, row);
    taken->cost = DOPT_FORBIDDEN;
    int64_t slack =
        dopt_min(-dopt_driver_threshold(&search->driver) - own->cost, DOPT_FORBIDDEN - 1);
    int64_t length = find_path(search, own, row, slack, &first_unmatched);
    ++*search->paths;
    if (length == DOPT_FORBIDDEN) {
        taken->cost = cost_of(search, row, taken->column);
        return false;
    }
    node *child = memcpy(node_at(search, depth + 1), own, search->node_size);
    child->ruled_out = &taken->cost;
    child->free = own->next + 1, child->next = 0;
    follow_path(search, child, row, length, first_unmatched);
    dopt_driver_offer_score(&search->driver, COLUMNS(search, child), -child->cost);
    return true;
}

static void explore(void *context)
{
    murty *search = context;
    const int64_t *threshold = search->driver.threshold;
    size_t rows = search->problem->rows, columns = search->problem->columns, depth = 0;
    if (!gather_pairs(search, -*threshold - search->least))
        return;
    node *own = node_at(search, 0);
    own->cost = search->least, own->unmatched_price = 0;
    memcpy(COLUMNS(search, own), search->root.column, rows * sizeof own->cost);
    memcpy(ROWS(search, own), search->root.row, columns * sizeof own->cost);
    memcpy(PRICES(search, own), search->root.price, columns * sizeof own->cost);
    dopt_driver_offer_score(&search->driver, COLUMNS(search, own), -own->cost);
    order_rows(search, own, dopt_min(-*threshold - own->cost, DOPT_FORBIDDEN - 1));
    while (search->run->status == DOPT_OK && !dopt_driver_closed(&search->driver)) {
        if (depth + 2 > search->node_room &&
            !dopt_grow(search->run, &search->nodes, &search->node_room, depth + 2,
                       search->node_size))
            return;
        own = node_at(search, depth);
        if (own->next < own->free && -own->cost >= *threshold) {
            if (descend(search, depth))
                depth++;
            else
                own->next++;
        } else if (depth--) {
            node *parent = node_at(search, depth);
            int64_t row = search->order[parent->next++].item;
            *own->ruled_out = cost_of(search, row, COLUMNS(search, parent)[row]);
        } else {
            return;
        }
    }
}

static int64_t match_root(murty *search)
{
    const dopt_assignment *problem = search->problem;
    return dopt_match(&search->root, problem->cost, problem->rows, problem->columns, INT64_MAX);
}

static void solve(void *context)
{
    murty *search = context;
    int64_t cost = match_root(search);
    if (cost == DOPT_FORBIDDEN)
        return;
    /* The matching is optimal even if the run stops on hearing of it. */
    dopt_driver_offer_score(&search->driver, search->root.column, -cost);
    dopt_run_tighten(search->run, -cost);
}

static void prepare_ranking(void *context, dopt_window_hints *hints)
{
    murty *search = context;
    size_t rows = search->problem->rows, columns = search->problem->columns;
    dopt_arena *arena = &search->arena;
    search->node_size = sizeof(node) + (rows + 2 * columns) * sizeof(int64_t);
    DOPT_TAKE(arena, search->starts, rows + 1);
    DOPT_TAKE(arena, search->order, rows);
    DOPT_TAKE(arena, search->place, rows);
    DOPT_TAKE(arena, search->scratch, 2 * columns);
    DOPT_TAKE(arena, search->distance, columns);
    DOPT_TAKE(arena, search->from, columns);
    DOPT_TAKE(arena, search->touched, columns);
    if (arena->failed ||
        !dopt_grow(search->run, &search->nodes, &search->node_room, 2, search->node_size))
        return;
    for (size_t column = 0; column < columns; column++)
        search->distance[column] = DOPT_FORBIDDEN;
    search->least = match_root(search);
    assert(search->run->status != DOPT_OK || search->least == -hints->optimum);

    /* The first window is as wide as the least change of cost within a row. */
    int64_t worst = 0, step = DOPT_FORBIDDEN;
    for (int64_t row = 0; row < (int64_t)rows && search->run->status == DOPT_OK; row++) {
        int64_t own = cost_of(search, row, search->driver.request->optimum[row]), most = own;
        for (int64_t column = 0; column < (int64_t)columns; column++) {
            int64_t cost = cost_of(search, row, column);
            most = cost == DOPT_FORBIDDEN ? most : dopt_max(most, cost);
            step = cost == own ? step : dopt_min(step, dopt_abs(cost - own));
        }
        worst -= most;
    }
    hints->worst = worst;
    hints->first_width = (double)step;
}

void dopt_assignment_search(dopt_run *run, const dopt_assignment *problem,
                            const dopt_request *request, int64_t *paths)
{
    murty search = {.run = run, .arena = {.run = run}, .problem = problem, .paths = paths};
    search.driver = (dopt_driver){.request = request,
                                  .search = explore,
                                  .solve = solve,
                                  .prepare_ranking = prepare_ranking,
                                  .context = &search,
                                  .length = problem->rows,
                                  .largest = (int64_t)problem->columns - 1};
    if (dopt_matcher_init(&search.root, &search.arena, problem->columns))
        dopt_driver_run(&search.driver, &search.arena);
    dopt_free(run, search.pairs);
    dopt_free(run, search.nodes);
    dopt_arena_release(&search.arena);
}
