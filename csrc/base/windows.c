#include "base/windows.h"

#include <assert.h>

#include "base/arithmetic.h"
#include "base/memory.h"
#include "base/share.h"

/* From this limit on, listing plans is most of a window's cost. */
#define LONG_LIST 32768

typedef struct {
    double width, count;
} window;

/* The number of plans grows like a power of the window's distance from the relaxation's bound. */
static double next_width(const dopt_windows *windows, window last, window earlier, double limit)
{
    if (last.width == 0)
        return ceil(dopt_fmax(1, windows->first_width));
    double most = last.width * (last.count < 16 && earlier.count == last.count ? 4 : 2);
    if (earlier.width == 0 || last.count <= earlier.count)
        return most;
    double distance = windows->gap + last.width;
    double power = log(last.count / earlier.count) / log(distance / (windows->gap + earlier.width));
    /* Falling short costs a whole search more, so aim past the error of the estimate. */
    double wanted = limit * (1.05 + 4 / sqrt(last.count));
    if (wanted > 40 * last.count) /* too far to guess: aim well short, so that this costs little */
        wanted = dopt_fmin(40 * last.count, wanted / (limit < LONG_LIST ? 8 : 24));
    double width = distance * pow(wanted / last.count, 1 / power) - windows->gap;
    return ceil(dopt_fmin(dopt_fmax(width, 1.03 * last.width), most));
}

typedef struct {
    dopt_run *run;
    dopt_solution_pool *list;
} receipt;

static void receive(void *context, const int64_t *plan, int64_t score)
{
    receipt *to = context;
    dopt_solution_pool *list = to->list;
    uint64_t *code = dopt_alloc_zeros(to->run, dopt_solution_pool_words(list) + 1, sizeof *code);
    for (size_t k = 0; code && k < list->bit_count; k++) {
        dopt_code_bit bit = list->bits[k];
        if (bit.variable == DOPT_PADDING)
            continue;
        uint64_t difference = (uint64_t)(plan[bit.variable] ^ list->base[bit.variable]);
        code[k / 64] |= (difference >> bit.shift & 1) << k % 64;
    }
    if (code && score >= list->threshold)
        dopt_solution_pool_offer(to->run, list, score, code);
    dopt_free(to->run, code);
}

/* Replace the list by that of a wider window, unless the run stops first. */
static bool search(dopt_run *run, const dopt_windows *windows, size_t limit, int64_t lowest,
                   dopt_solution_pool *list)
{
    dopt_solution_pool wider;
    if (dopt_solution_pool_init(run, &wider, windows->optimum, windows->variables, limit, lowest))
        windows->search(windows->context, &wider);
    dopt_share_gather(run, receive, &(receipt){run, &wider});
    bool complete = run->status == DOPT_OK && dopt_solution_pool_sort(run, &wider);
    dopt_solution_pool_release(run, complete ? list : &wider);
    if (complete)
        *list = wider;
    return complete;
}

void dopt_windows_rank(dopt_run *run, const dopt_windows *windows, size_t limit, int64_t floor,
                       int64_t *last_width, dopt_solution_pool *list)
{
    if (dopt_share_is_worker(run)) {
        if (floor <= windows->score)
            search(run, windows, limit, floor, list);
        return;
    }
    assert(floor <= windows->score);
    window last = {(double)*last_width, 0}, earlier = {0, 0};
    for (;;) {
        int64_t lowest = dopt_max(floor, dopt_add_floor(windows->score, -last.width));
        /* The count may leap at one score, and a window that reaches beyond it would fill its list
         * over and over. A short list finds that score cheaply. */
        bool scouting = limit >= LONG_LIST && earlier.count && earlier.count < (double)limit / 40;
        size_t most = scouting ? limit / 16 : limit;
        if (!search(run, windows, most, lowest, list))
            return;
        if (scouting && list->count == most) {
            lowest = -list->order[most - 1].key;
            last.width = (double)(windows->score - lowest);
            if (!search(run, windows, limit, lowest, list))
                return;
        }
        *last_width = windows->score - lowest;
        if (list->count == limit || lowest == floor)
            return;
        last.count = (double)list->count;
        double width = next_width(windows, last, earlier, (double)limit);
        earlier = last;
        last.width = width;
    }
}
