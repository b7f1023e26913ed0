#include "spaced.h"

#include "base/arithmetic.h"

typedef struct {
    dopt_driver driver;
    const spaced_problem *problem;
    int64_t *x, *nodes;
    int64_t *rest; /* by item, the most that it and the later ones could add */
} tree;

static void visit(tree *self, size_t item, int64_t score)
{
    ++*self->nodes;
    if (!dopt_run_tick(self->driver.run, 1) ||
        score + self->rest[item] < dopt_driver_threshold(&self->driver))
        return;
    if (item == self->problem->count) {
        dopt_driver_offer_score(&self->driver, self->x, score);
        return;
    }
    for (int64_t taken = item == 0 || !self->x[item - 1]; taken >= 0; taken--) {
        self->x[item] = taken;
        visit(self, item + 1, score + taken * self->problem->values[item]);
    }
}

static void explore(void *context)
{
    visit(context, 0, 0);
}

void spaced_search(dopt_run *run, const spaced_problem *problem, const dopt_request *request,
                   int64_t *nodes)
{
    dopt_arena arena = {.run = run};
    tree self = {.problem = problem, .nodes = nodes};
    self.driver = (dopt_driver){.request = request,
                                .search = explore,
                                .context = &self,
                                .length = problem->count,
                                .largest = 1,
                                .whole = true};
    if (DOPT_TAKE(&arena, self.x, problem->count) &&
        DOPT_TAKE(&arena, self.rest, problem->count + 1)) {
        self.rest[problem->count] = 0;
        for (size_t item = problem->count; item-- > 0;) {
            self.rest[item] = self.rest[item + 1] + dopt_max(problem->values[item], 0);
            self.driver.ceiling += (double)dopt_abs(problem->values[item]);
        }
        dopt_driver_run(&self.driver, &arena);
    }
    dopt_arena_release(&arena);
}
