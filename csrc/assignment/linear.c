#include "assignment/matching.h"
#include "assignment/permutations.h"
#include "base/arithmetic.h"
#include "base/sort.h"

/* In a path, stands for the rows that would take the unmatched columns. */
#define NO_ROW (-2)

/* A part of the plans: only the first `free` rows of the order may change their columns, and some
 * pairs are ruled out. It is followed by its best plan's columns, rows and prices. Its next part is
 * that in which the row at `next` changes, and no later one. */
typedef struct {
    int64_t cost, free, next;
    int64_t level;      /* the price of every unmatched column */
    int64_t *ruled_out; /* the cost that stands in for the pair that its parent had */
    int64_t arrays[];
} part;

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
    /* The rows by what it costs to change them. A part's cost grows with its free rows, and this
     * leaves most parts few. */
    dopt_entry *order, *scratch;
    int64_t *place; /* of each row in the order */
    unsigned char *parts;
    size_t part_size, part_room;

    int64_t *distance, *from, *touched;
    size_t touched_count, settled; /* the first `settled` of the touched columns are final */
} ranking;

static part *part_at(const ranking *search, size_t depth)
{
    return (part *)(void *)(search->parts + depth * search->part_size);
}

#define COLUMNS(search, own) ((own)->arrays)
#define ROWS(search, own) ((own)->arrays + (search)->problem->rows)
#define PRICES(search, own) (ROWS(search, own) + (search)->problem->columns)

static int64_t price_of(const ranking *search, const part *own, int64_t column)
{
    return ROWS(search, own)[column] == DOPT_UNMATCHED ? own->level : PRICES(search, own)[column];
}

static int64_t cost_of(const ranking *search, int64_t row, int64_t column)
{
    return search->problem->cost[(size_t)row * search->problem->columns + (size_t)column];
}

static void reach(ranking *search, int64_t column, int64_t distance, int64_t from)
{
    if (distance >= search->distance[column])
        return;
    if (search->distance[column] == DOPT_FORBIDDEN)
        search->touched[search->touched_count++] = column;
    search->distance[column] = distance;
    search->from[column] = from;
}

static void scan_row(ranking *search, const part *own, int64_t row, int64_t reached, int64_t slack)
{
    const int64_t *rows = ROWS(search, own), column = COLUMNS(search, own)[row];
    int64_t base = reached - cost_of(search, row, column) + PRICES(search, own)[column];
    size_t k = search->starts[row];
    for (; k < search->starts[row + 1] && base + search->pairs[k].least <= slack; k++) {
        pair each = search->pairs[k];
        int64_t distance = base + each.cost - price_of(search, own, each.column);
        if (distance <= slack && each.cost != DOPT_FORBIDDEN &&
            (rows[each.column] == DOPT_UNMATCHED || search->place[rows[each.column]] <= own->next))
            reach(search, each.column, distance, row);
    }
    dopt_run_tick(search->run, 4 + k - search->starts[row]);
}

/* The shortest way, within the slack, to move a row off its column and have that column taken
 * again. Returns its length or DOPT_FORBIDDEN, and sets the first unmatched column on the way. */
static int64_t find_path(ranking *search, const part *own, int64_t start, int64_t slack,
                         int64_t *gate)
{
    int64_t *touched = search->touched, target = COLUMNS(search, own)[start];
    for (size_t k = 0; k < search->touched_count; k++)
        search->distance[touched[k]] = DOPT_FORBIDDEN;
    search->touched_count = search->settled = 0;
    *gate = DOPT_UNMATCHED;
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
        } else if (*gate == DOPT_UNMATCHED) {
            *gate = column;
            for (int64_t k = 0; k <= own->next; k++) {
                int64_t other = COLUMNS(search, own)[search->order[k].item];
                int64_t distance = reached + own->level - PRICES(search, own)[other];
                if (distance <= slack)
                    reach(search, other, distance, NO_ROW);
            }
        }
    }
    return DOPT_FORBIDDEN;
}

static void follow_path(ranking *search, part *own, int64_t start, int64_t length, int64_t gate)
{
    int64_t *columns = COLUMNS(search, own), *rows = ROWS(search, own),
            *prices = PRICES(search, own);
    for (size_t k = 0; k < search->settled; k++)
        prices[search->touched[k]] -= length - search->distance[search->touched[k]];
    if (gate != DOPT_UNMATCHED)
        prices[gate] = own->level -= length - search->distance[gate];
    own->cost += length;
    for (int64_t column = columns[start], row = NO_ROW; row != start;) {
        row = search->from[column];
        int64_t freed = row == NO_ROW ? gate : columns[row];
        rows[column] = row == NO_ROW ? DOPT_UNMATCHED : row;
        if (row != NO_ROW)
            columns[row] = column;
        column = freed;
    }
}

static bool gather_pairs(ranking *search, int64_t slack)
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

static pair *pair_taken(const ranking *search, const part *own, int64_t row)
{
    pair *taken = search->pairs + search->starts[row];
    while (taken->column != COLUMNS(search, own)[row])
        taken++;
    return taken;
}

/* Set the order, and the root's free rows: those that some plan within the slack changes. */
static void order_rows(ranking *search, part *root, int64_t slack)
{
    size_t rows = search->problem->rows;
    root->free = 0, root->next = (int64_t)rows - 1;
    for (uint32_t row = 0; row < rows; row++)
        search->order[row] = (dopt_entry){0, 0, row}, search->place[row] = row;
    for (uint32_t row = 0; row < rows && search->run->status == DOPT_OK; row++) {
        pair *taken = pair_taken(search, root, row);
        int64_t cost = taken->cost, gate;
        taken->cost = DOPT_FORBIDDEN;
        search->order[row].key = find_path(search, root, row, slack, &gate);
        root->free += search->order[row].key != DOPT_FORBIDDEN;
        taken->cost = cost;
    }
    *search->paths += (int64_t)rows;
    dopt_sort(NULL, search->order, search->scratch, rows);
    for (size_t k = 0; k < rows; k++)
        search->place[search->order[k].item] = (int64_t)k;
    root->next = 0;
}

/* Step to the next part of the one at this depth, if the window holds any of it. */
static bool divide(ranking *search, size_t depth)
{
    part *own = part_at(search, depth);
    int64_t row = search->order[own->next].item, gate;
    pair *taken = pair_taken(search, own, row);
    taken->cost = DOPT_FORBIDDEN;
    int64_t slack =
        dopt_min(-dopt_driver_threshold(&search->driver) - own->cost, DOPT_FORBIDDEN - 1);
    int64_t length = find_path(search, own, row, slack, &gate);
    ++*search->paths;
    if (length == DOPT_FORBIDDEN) {
        taken->cost = cost_of(search, row, taken->column);
        return false;
    }
    part *child = memcpy(part_at(search, depth + 1), own, search->part_size);
    child->ruled_out = &taken->cost;
    child->free = own->next + 1, child->next = 0;
    follow_path(search, child, row, length, gate);
    dopt_driver_offer_score(&search->driver, COLUMNS(search, child), -child->cost);
    return true;
}

static void explore(void *context)
{
    ranking *search = context;
    const int64_t *threshold = search->driver.threshold;
    size_t rows = search->problem->rows, columns = search->problem->columns, depth = 0;
    if (!gather_pairs(search, -*threshold - search->least))
        return;
    part *own = part_at(search, 0);
    own->cost = search->least, own->level = 0;
    memcpy(COLUMNS(search, own), search->root.column, rows * sizeof own->cost);
    memcpy(ROWS(search, own), search->root.row, columns * sizeof own->cost);
    memcpy(PRICES(search, own), search->root.price, columns * sizeof own->cost);
    dopt_driver_offer_score(&search->driver, COLUMNS(search, own), -own->cost);
    order_rows(search, own, dopt_min(-*threshold - own->cost, DOPT_FORBIDDEN - 1));
    while (search->run->status == DOPT_OK && !dopt_driver_closed(&search->driver)) {
        if (depth + 2 > search->part_room &&
            !dopt_grow(search->run, &search->parts, &search->part_room, depth + 2,
                       search->part_size))
            return;
        own = part_at(search, depth);
        if (own->next < own->free && -own->cost >= *threshold) {
            if (divide(search, depth))
                depth++;
            else
                own->next++;
        } else if (depth--) {
            part *parent = part_at(search, depth);
            int64_t row = search->order[parent->next++].item;
            *own->ruled_out = cost_of(search, row, COLUMNS(search, parent)[row]);
        } else {
            return;
        }
    }
}

static int64_t match_root(ranking *search)
{
    const dopt_assignment *problem = search->problem;
    return dopt_match(&search->root, problem->cost, problem->rows, problem->columns, INT64_MAX);
}

static void solve(void *context)
{
    ranking *search = context;
    int64_t cost = match_root(search);
    if (cost == DOPT_FORBIDDEN)
        return;
    /* The matching is optimal even if the run stops on hearing of it. */
    dopt_driver_offer_score(&search->driver, search->root.column, -cost);
    dopt_run_tighten(search->run, -cost);
}

static void prepare_ranking(void *context, dopt_window_hints *hints)
{
    ranking *search = context;
    size_t rows = search->problem->rows, columns = search->problem->columns;
    dopt_arena *arena = &search->arena;
    search->part_size = sizeof(part) + (rows + 2 * columns) * sizeof(int64_t);
    DOPT_TAKE(arena, search->starts, rows + 1);
    DOPT_TAKE(arena, search->order, rows);
    DOPT_TAKE(arena, search->place, rows);
    DOPT_TAKE(arena, search->scratch, 2 * columns);
    DOPT_TAKE(arena, search->distance, columns);
    DOPT_TAKE(arena, search->from, columns);
    DOPT_TAKE(arena, search->touched, columns);
    if (arena->failed ||
        !dopt_grow(search->run, &search->parts, &search->part_room, 2, search->part_size))
        return;
    for (size_t column = 0; column < columns; column++)
        search->distance[column] = DOPT_FORBIDDEN;
    search->least = match_root(search);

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
    ranking search = {.run = run, .arena = {.run = run}, .problem = problem, .paths = paths};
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
    dopt_free(run, search.parts);
    dopt_arena_release(&search.arena);
}
