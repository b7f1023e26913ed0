/* Cut selection: the most efficacious cuts of the pool that are not nearly parallel. A cut's
 * efficacy is the distance by which it separates the relaxation's solution. */
#include "base/sort.h"
#include "mip/cuts/separator.h"

#define MOST_PARALLEL 0.9

/* A term of a chosen cut, scaled to a cut of length 1, in its column's linked list. */
typedef struct {
    double value;
    uint32_t cut, next;
} link;

typedef struct {
    dopt_entry *ranks;
    double *lengths;
    link *links; /* from index 1 */
    uint32_t *heads;
    size_t link_count, chosen;
} selection;

/* List the violated cuts, best first, and return their number. Short cuts are favoured, because
 * they keep the factorisation sparse. */
static size_t rank_cuts(dopt_separator *separator, selection *self)
{
    const dopt_sparse *pool = &separator->pool;
    size_t count = 0;
    for (uint32_t k = 0; k < pool->count; k++) {
        double excess = -separator->cuts[k].sides.high, length = 0;
        DOPT_EACH (term, pool, k) {
            excess += term->value * separator->lp->x[term->index];
            length += term->value * term->value;
        }
        double efficacy = excess / (self->lengths[k] = sqrt(length));
        double merit = efficacy / pow((double)dopt_sparse_length(pool, k) + 5, 0.25);
        separator->cuts[k].age = fabs(efficacy) < 1e-6 ? 0 : separator->cuts[k].age + 1;
        if (efficacy > 1e-5)
            self->ranks[count++] = (dopt_entry){-dopt_key_of(merit), 0, k};
    }
    separator->lp->work += 3 * (int64_t)pool->size;
    dopt_sort(NULL, self->ranks, self->ranks + count, count);
    return count;
}

static bool is_parallel(dopt_separator *separator, const selection *self, size_t candidate)
{
    dopt_sum *products = &separator->scratch;
    bool parallel = false;
    DOPT_EACH (term, &separator->pool, candidate)
        for (uint32_t k = self->heads[term->index]; k; k = self->links[k].next) {
            dopt_sum_add(products, self->links[k].cut, self->links[k].value * term->value);
            separator->lp->work += 3;
        }
    for (size_t k = 0; k < products->count; k++)
        parallel |=
            products->values[products->support[k]] > MOST_PARALLEL * self->lengths[candidate];
    dopt_sum_clear(products);
    return parallel;
}

static bool choose(dopt_separator *separator, selection *self, dopt_linear *linear, size_t cut)
{
    dopt_dual *lp = separator->lp;
    if (!dopt_sparse_open(lp->run, &linear->rows, dopt_sparse_length(&separator->pool, cut)))
        return false;
    DOPT_EACH (term, &separator->pool, cut) {
        dopt_sparse_put(&linear->rows, term->index, term->value);
        self->links[++self->link_count] = (link){term->value / self->lengths[cut],
                                                 (uint32_t)self->chosen, self->heads[term->index]};
        self->heads[term->index] = (uint32_t)self->link_count;
    }
    if (!dopt_linear_close_row(linear, separator->cuts[cut].sides))
        return false;
    lp->state[lp->n + linear->rows.count - 1] = DOPT_BASIC;
    lp->weights[lp->n + linear->rows.count - 1] = 1;
    separator->cuts[cut].age = 0;
    separator->records[separator->cuts[cut].source].chosen = true;
    self->chosen++;
    return true;
}

size_t dopt_cuts_select(dopt_separator *separator, dopt_linear *linear, size_t terms)
{
    dopt_dual *lp = separator->lp;
    const dopt_sparse *pool = &separator->pool;
    dopt_arena arena = {.run = lp->run};
    selection self = {0};
    DOPT_TAKE(&arena, self.ranks, 2 * pool->count);
    DOPT_TAKE(&arena, self.lengths, pool->count);
    DOPT_TAKE(&arena, self.links, pool->size + 1);
    DOPT_TAKE(&arena, self.heads, lp->n);
    size_t count = arena.failed ? 0 : rank_cuts(separator, &self);
    for (size_t k = 0; k < count && linear->rows.count < lp->row_room && self.link_count < terms;
         k++) {
        int64_t before = lp->work;
        if ((!is_parallel(separator, &self, self.ranks[k].item) &&
             !choose(separator, &self, linear, self.ranks[k].item)) ||
            !dopt_run_tick(lp->run, (size_t)(lp->work - before)))
            break;
    }
    dopt_arena_release(&arena);
    return self.chosen;
}

bool dopt_cuts_drop_slack(dopt_dual *lp, dopt_linear *linear, size_t model_rows)
{
    dopt_sparse *rows = &linear->rows;
    size_t count = rows->count, start = rows->starts[model_rows];
    dopt_sparse_truncate(rows, model_rows);
    for (size_t row = model_rows; row < count; row++) {
        size_t end = rows->starts[row + 1], from = lp->n + row, to = lp->n + rows->count;
        /* Rows beyond the simplex's have only just been added. */
        if (row >= lp->m || lp->state[from] != DOPT_BASIC) {
            memmove(rows->terms + rows->size, rows->terms + start,
                    (end - start) * sizeof *rows->terms);
            rows->size += end - start;
            linear->sides[rows->count] = linear->sides[row];
            lp->state[to] = lp->state[from];
            lp->weights[to] = lp->weights[from];
            dopt_sparse_close(rows);
        }
        start = end;
    }
    return dopt_linear_transpose(linear) && dopt_dual_reload(lp);
}
